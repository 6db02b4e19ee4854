/* These functions build events and pass them to the caller. */
#include "lib/chip/emit.h"
#include "lib/chip/cells.h"
#include "lib/chip/clock.h"
#include "lib/chip/status.h"

void emit(const struct device *device, struct chip_event event) {
    enum event_filter needed = event.kind >= VNOR_EVENT_READ ? WANTS_TRACE : WANTS_EVENTS;
    if (event.kind != VNOR_EVENT_FINDING && device->event_filter < needed)
        return;
    event.time_ns = chip_now(device->chip);
    event.count = max_u64(event.count, 1);
    event.client = device->client;
    event.width = 8 << chip_bus_shift(device->chip);
    device->listen(device->context, &event);
}

static struct chip_event event_of_cycle(const struct device *device, vnor_event_kind kind,
                                        const struct cycle *cycle, uint8_t code) {
    if (!cycle)
        return (struct chip_event){.kind = kind, .code = code, .block = NO_BLOCK};
    return (struct chip_event){.kind = kind,
                               .code = code,
                               .cycle = cycle->kind,
                               .address = cycle->address,
                               .data = cycle->data,
                               .block = block_of(device, locate(device, cycle->offset))};
}

void emit_cycle(const struct device *device, vnor_event_kind kind, const struct cycle *cycle,
                uint8_t code) {
    emit(device, event_of_cycle(device, kind, cycle, code));
}

void emit_program(const struct device *device, vnor_event_kind kind, uint32_t location,
                  uint64_t count, uint64_t number) {
    uint32_t size = device->part->info.size;
    uint32_t offset =
        location < size ? location : location - size + part_extended_offset(device->part);
    emit(device, (struct chip_event){.kind = kind,
                                     .code = OPERATION_PROGRAM,
                                     .address = offset >> chip_bus_shift(device->chip),
                                     .block = block_of(device, location),
                                     .count = count,
                                     .detail = number});
}

/* After one cycle of a command has gone wrong, its remaining cycles fit no command either. They are
 * not reported again. */
void report_violation(const struct device *device, enum violation violation,
                      const struct cycle *cycle, uint64_t detail) {
    uint8_t *last = &device->chip->bus.last_finding_id, id = 1 + violation_id(violation);
    bool follows = violation == VIOLATION_BROKEN_SEQUENCE || violation == VIOLATION_FOREIGN_COMMAND;
    if (*last == id || (*last && follows))
        return;
    *last = id;
    struct chip_event event = event_of_cycle(device, VNOR_EVENT_FINDING, cycle, violation);
    event.detail = detail;
    emit(device, event);
}

void trace_rb(const struct device *device) {
    struct bus_state *bus = &device->chip->bus;
    bool is_busy = !chip_is_ready(device);
    if (!is_tracing(device) || !part_has_pin(device->part, VNOR_PIN_RP) ||
        bus->traced_busy == is_busy)
        return;
    bus->traced_busy = is_busy;
    emit(device, (struct chip_event){.kind = VNOR_EVENT_PIN,
                                     .code = PIN_RB,
                                     .data = is_busy ? VNOR_LEVEL_LOW : VNOR_LEVEL_HIGH,
                                     .block = NO_BLOCK});
}
