/* These functions run read and write cycles. Each returns VNOR_OK, VNOR_E_POWER, VNOR_E_RESET, or
 * in a direct client STATUS_DEFERRED. */
#ifndef LIB_CHIP_BUS_H
#define LIB_CHIP_BUS_H

#include "lib/chip/clock.h"
#include "lib/chip/pins.h"

vnor_status chip_write(const struct device *device, uint32_t address, uint16_t data);
/* Applies a W pulse that has lasted `duration_ns` and ends now. `inhibit_flags` are those that the
 * chip had when the pulse began. */
vnor_status chip_end_w_pulse(const struct device *device, uint32_t address, uint64_t duration_ns,
                             uint8_t inhibit_flags);

/* Returns true if a cycle may take a fast path, as most can. The chip must be in Read mode, outside
 * the Extended Block, with no inhibit flag, no operation in progress and no deadline within the
 * next cycle. `last_finding_id` and `awaited` must be 0 too, because the fast paths do not clear
 * them. */
static inline bool chip_is_idle(const struct chip *chip) {
    const struct bus_state *bus = &chip->bus;
    return !(chip->pins.inhibit_flags | chip->erase.phase | bus->program.phase | bus->mode |
             bus->in_extended_block | bus->last_finding_id | bus->reads.awaited) &&
           chip_now(chip) + chip->nv.config.grade_ns < min_u64(chip->due_ns[DUE_CUT], MAX_TIME_NS);
}

/* This is the fast path of chip_read(). It returns false, and does nothing, unless the chip is
 * idle and has that address. The caller must make sure that the chip has no unstable bits and is
 * not being traced. */
static inline bool chip_try_fast_read(struct chip *chip, const uint8_t *cells, uint32_t size,
                                      uint32_t address, uint16_t *data) {
    if (!chip_is_idle(chip))
        return false;
    if (chip_bus_shift(chip) && address < size / 2) {
        const uint8_t *word = cells + 2 * (size_t)address;
        *data = word[0] | word[1] << 8;
    } else if (!chip_bus_shift(chip) && address < size) {
        *data = cells[address];
    } else {
        return false;
    }
    chip_clock_add(chip, chip->nv.config.grade_ns);
    return true;
}

vnor_status chip_read_slow_path(const struct device *device, uint32_t address, uint16_t *data);

static inline vnor_status chip_read(const struct device *device, uint32_t address, uint16_t *data) {
    if (!device->unstable && device->event_filter != WANTS_TRACE &&
        chip_try_fast_read(device->chip, device->cells, device->part->info.size, address, data))
        return VNOR_OK;
    return chip_read_slow_path(device, address, data);
}

#endif
