/* A struct cycle describes one read or write on the bus while the model handles it. */
#ifndef LIB_CHIP_CYCLE_H
#define LIB_CHIP_CYCLE_H

#include "lib/chip/pins.h"

enum {
    ALL_BANKS = 3, /* both bits of bank_bit_at() */
    /* These are masks for the result of address_lines(). */
    A6 = 1 << 6,
    A12_A15 = 1 << 12 | 1 << 15,
};

struct cycle {
    vnor_cycle kind;
    uint32_t address;
    uint32_t offset; /* the address in bytes, wrapped at the chip's size */
    uint16_t data;
};

/* Describes a cycle as the chip sees it at its present bus width. */
static inline struct cycle cycle_at(const struct device *device, vnor_cycle kind, uint32_t address,
                                    uint16_t data) {
    uint32_t shift = chip_bus_shift(device->chip);
    return (struct cycle){kind, address, address << shift & (device->part->info.size - 1),
                          shift ? data : data & 0xFF};
}

static inline bool is_above_top_line(const struct device *device, uint32_t address) {
    return address >= device->part->info.size >> chip_bus_shift(device->chip);
}

/* Returns the value on the address lines from A0 up, without A-1. */
static inline uint32_t address_lines(const struct device *device, uint32_t offset) {
    return device->part->info.max_width == 16 ? offset >> 1 : offset;
}

/* Returns the value with every data line high, at the present bus width. */
static inline uint16_t all_ones(const struct chip *chip) {
    return chip_bus_shift(chip) ? 0xFFFF : 0xFF;
}

/* Returns the cycle time. It is never 0, even in a corrupt state, so callers may divide by it. */
static inline uint32_t cycle_ns(const struct chip *chip) {
    return max_u64(chip->nv.config.grade_ns, 1);
}

/* Returns the bank of an offset as a mask: 1 for bank A, or 2 for bank B. */
static inline uint8_t bank_bit_at(const struct device *device, uint32_t offset) {
    return 1U << part_bank_at(device->part, offset);
}

#endif
