/* The control pins and the supply. */
#ifndef LIB_CHIP_PINS_H
#define LIB_CHIP_PINS_H

#include "lib/chip/device.h"

vnor_status pin_check(const struct part *part, uint32_t pin, uint32_t level, struct error *error);
vnor_status supply_check(const struct part *part, uint32_t millivolts, struct error *error);
void chip_set_pin(const struct device *device, vnor_pin pin, vnor_level level);
void chip_set_supply(const struct device *device, uint16_t millivolts);

static inline bool chip_is_powered(const struct chip *chip) {
    return !(chip->pins.inhibit_flags & INHIBITED_UNPOWERED);
}

/* Bytes in a bus cycle, less one: the shift from an address to an offset. */
static inline unsigned chip_bus_shift(const struct chip *chip) {
    return chip->pins.levels[VNOR_PIN_BYTE] == VNOR_LEVEL_HIGH;
}

#endif
