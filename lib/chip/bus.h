/* Read and write cycles. */
#ifndef LIB_CHIP_BUS_H
#define LIB_CHIP_BUS_H

#include "lib/chip/clock.h"
#include "lib/chip/pins.h"

vnor_status chip_write(const struct device *device, uint32_t address, uint16_t data);

/* Most cycles find a chip at rest: in Read mode, with nothing going on or due before they end. */
static inline bool chip_is_at_rest(const struct chip *chip) {
    const struct bus_state *bus = &chip->bus;
    return !(chip->pins.inhibit_flags | chip->erase.phase | bus->program.phase | bus->mode |
             bus->in_extended_block | bus->last_finding) &&
           chip_now(chip) + chip->nv.config.grade_ns < min_u64(chip->due_ns[DUE_CUT], MAX_TIME_NS);
}

/* chip_read() for that case alone, on stable cells and with no trace. False if it is not so. */
static inline bool chip_read_at_rest(struct chip *chip, const uint8_t *cells, uint32_t size,
                                     uint32_t address, uint16_t *data) {
    if (!chip_is_at_rest(chip))
        return false;
    chip->bus.counters.now_ns += chip->nv.config.grade_ns;
    if (chip_bus_shift(chip)) {
        const uint8_t *word = cells + (2 * address & (size - 1));
        *data = word[0] | word[1] << 8;
    } else {
        *data = cells[address & (size - 1)];
    }
    return true;
}

vnor_status chip_read_in_any_state(const struct device *device, uint32_t address, uint16_t *data);

static inline vnor_status chip_read(const struct device *device, uint32_t address, uint16_t *data) {
    if (!device->unstable && device->event_filter != WANTS_TRACE &&
        chip_read_at_rest(device->chip, device->cells, device->part->info.size, address, data))
        return VNOR_OK;
    return chip_read_in_any_state(device, address, data);
}

#endif
