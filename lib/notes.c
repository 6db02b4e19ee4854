/* Making notes. */
#include "lib/model.h"

void tell(const struct device *device, struct note note) {
    enum interest needed = note.kind >= NOTE_READ ? WANTS_TRACE : WANTS_EVENTS;
    if (note.kind != NOTE_FINDING && device->interest < needed)
        return;
    note.time_ns = chip_now(device->chip);
    note.count = larger(note.count, 1);
    note.client = device->client;
    note.width = 8 << chip_bus_shift(device->chip);
    device->listen(device->context, &note);
}

static struct note note_of_cycle(const struct device *device, enum note_kind kind,
                                 const struct cycle *cycle, uint8_t code) {
    if (!cycle)
        return (struct note){.kind = kind, .code = code, .block = NO_BLOCK};
    return (struct note){.kind = kind,
                         .code = code,
                         .cycle = cycle->kind,
                         .address = cycle->address,
                         .data = cycle->data,
                         .block = block_of(device, locate(device, cycle->offset))};
}

void tell_cycle(const struct device *device, enum note_kind kind, const struct cycle *cycle,
                uint8_t code) {
    tell(device, note_of_cycle(device, kind, cycle, code));
}

void tell_program(const struct device *device, enum note_kind kind, uint32_t location,
                  uint64_t count, uint64_t number) {
    uint32_t size = device->part->facts.size;
    uint32_t offset =
        location < size ? location : location - size + part_extended_offset(device->part);
    tell(device, (struct note){.kind = kind,
                               .code = OPERATION_PROGRAM,
                               .address = offset >> chip_bus_shift(device->chip),
                               .block = block_of(device, location),
                               .count = count,
                               .detail = number});
}

/* Once a command has gone wrong its other cycles fit nothing either, which is no news. */
void report(const struct device *device, enum mistake mistake, const struct cycle *cycle,
            uint64_t detail) {
    uint8_t *last = &device->chip->bus.last_finding, id = 1 + mistake_id(mistake);
    bool follows = mistake == MISTAKE_BROKEN_SEQUENCE || mistake == MISTAKE_FOREIGN_COMMAND;
    if (*last == id || (*last && follows))
        return;
    *last = id;
    struct note note = note_of_cycle(device, NOTE_FINDING, cycle, mistake);
    note.detail = detail;
    tell(device, note);
}

void trace_rb(const struct device *device) {
    struct bus_state *bus = &device->chip->bus;
    bool is_busy = !chip_is_ready(device);
    if (!is_tracing(device) || !part_has_pin(device->part, VNOR_PIN_RP) ||
        bus->traced_busy == is_busy)
        return;
    bus->traced_busy = is_busy;
    tell(device, (struct note){.kind = NOTE_PIN,
                               .code = PIN_RB,
                               .data = is_busy ? VNOR_LEVEL_LOW : VNOR_LEVEL_HIGH,
                               .block = NO_BLOCK});
}

bool note_merge_status(struct note *last, const struct note *next) {
    if (last->kind != NOTE_STATUS || next->kind != NOTE_STATUS || last->client != next->client ||
        last->address != next->address)
        return false;
    last->count += next->count;
    last->data = next->data;
    return true;
}
