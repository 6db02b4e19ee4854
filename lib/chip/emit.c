/* These functions build events and pass them to the caller. */
#include "lib/chip/emit.h"
#include "lib/chip/cells.h"
#include "lib/chip/clock.h"
#include "lib/chip/status.h"

static struct chip_event stamped(const struct device *device, struct chip_event event) {
    event.time_ns = chip_now(device->chip);
    event.count = max_u64(event.count, 1);
    event.client = device->client;
    event.width = 8 << chip_bus_shift(device->chip);
    return event;
}

void emit(const struct device *device, struct chip_event event) {
    enum event_filter needed = event.kind >= VNOR_EVENT_READ ? WANTS_TRACE : WANTS_EVENTS;
    if (event.kind != VNOR_EVENT_FINDING && device->event_filter < needed)
        return;
    event = stamped(device, event);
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

static struct chip_event finding_of(const struct device *device, enum violation violation,
                                    const struct cycle *cycle, uint64_t detail) {
    struct chip_event event = event_of_cycle(device, VNOR_EVENT_FINDING, cycle, violation);
    event.detail = detail;
    event.severity = violation_severity(violation);
    return event;
}

void emit_finding(const struct device *device, enum violation violation, const struct cycle *cycle,
                  uint64_t detail) {
    emit(device, finding_of(device, violation, cycle, detail));
}

void emit_suspicion(const struct device *device, enum violation violation,
                    const struct cycle *cycle) {
    struct chip_event event = finding_of(device, violation, cycle, 0);
    event.stage = FINDING_SUSPECTED;
    emit(device, event);
}

/* Returns true if an error is news, and remembers it as this command's last. After one cycle of a
 * command has gone wrong, its remaining cycles fit no command either, and are not reported again. A
 * pending finding may yet be excused, so it does not stand for a settled one with the same id. */
static bool is_news(const struct device *device, enum violation violation, bool is_pending) {
    uint8_t *last = &device->chip->bus.last_finding_id;
    uint8_t id = 1 + 2 * violation_id(violation) + is_pending;
    bool follows = violation == VIOLATION_BROKEN_SEQUENCE || violation == VIOLATION_FOREIGN_COMMAND;
    if (*last == id || (*last && follows) || (is_pending && *last == id - 1))
        return false;
    *last = id;
    return true;
}

void report_violation(const struct device *device, enum violation violation,
                      const struct cycle *cycle, uint64_t detail) {
    if (is_news(device, violation, false))
        emit_finding(device, violation, cycle, detail);
}

void report_pending(const struct device *device, enum pending_kind kind, vnor_severity likely,
                    enum violation violation, const struct cycle *cycle, uint64_t detail) {
    struct pending *pending = &device->chip->bus.pending;
    if (!is_news(device, violation, true))
        return;
    if (pending->kind != kind)
        settle_pending(device, pending->kind, VNOR_SEVERITY_ERROR);
    struct chip_event event = finding_of(device, violation, cycle, detail);
    event.severity = likely;
    event.stage = FINDING_PENDING;
    if (!pending->kind)
        *pending = (struct pending){.first = stamped(device, event), .kind = kind};
    emit(device, event);
}

void settle_pending(const struct device *device, enum pending_kind kind, vnor_severity severity) {
    struct pending *pending = &device->chip->bus.pending;
    if (!kind || pending->kind != kind)
        return;
    struct chip_event verdict = pending->first;
    verdict.kind = VNOR_EVENT_FINDING;
    verdict.time_ns = chip_now(device->chip);
    verdict.severity = severity;
    verdict.stage = FINDING_VERDICT;
    device->listen(device->context, &verdict);
    pending->kind = PENDING_NOTHING;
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
