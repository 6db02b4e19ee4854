/* The status register and the RB pin. Bits that the datasheets leave open read 0. */
#include "lib/chip/status.h"
#include "lib/chip/model.h"

bool chip_is_working(const struct chip *chip) {
    return controller_is_engaged(chip) && !controller_has_failed(chip);
}

bool chip_is_ready(const struct device *device) {
    const struct chip *chip = device->chip;
    if (chip->pins.inhibit_flags & INHIBITED_RESETTING)
        return false;
    if (controller_has_failed(chip))
        return device->part->traits->ready_after_error;
    return !controller_is_engaged(chip);
}

/* While the controller is engaged. */
bool status_shows_at(const struct device *device, uint32_t offset) {
    const struct chip *chip = device->chip;
    uint8_t banks = chip->bus.program.phase ? chip->bus.program.banks : chip->erase.banks;
    return banks & bank_bit_at(device, offset);
}

static const struct {
    uint8_t bits, toggling;
} erase_rows[] = {
    [ERASE_TIMEOUT] = {0, VNOR_DQ6},
    [ERASE_RUNNING] = {VNOR_DQ3, VNOR_DQ6},
    [ERASE_SUSPENDED] = {VNOR_DQ7, 0},
    [ERASE_FAILED] = {VNOR_DQ5 | VNOR_DQ3, VNOR_DQ6},
};

uint16_t program_status_read(struct bus_state *bus) {
    bus->toggles ^= VNOR_DQ6;
    return (bus->program.dq7 & VNOR_DQ7) | (bus->toggles & VNOR_DQ6) |
           (bus->program.phase == PROGRAM_FAILED ? VNOR_DQ5 : 0);
}

uint16_t status_read(const struct device *device, uint32_t offset) {
    struct bus_state *bus = &device->chip->bus;
    if (bus->program.phase && status_shows_at(device, offset))
        return program_status_read(bus);
    const struct erase *erase = &device->chip->erase;
    unsigned phase = erase->phase % COUNT_OF(erase_rows);
    const struct block_set *named = phase == ERASE_FAILED ? &erase->failed : &erase->listed;
    bus->toggles ^= erase_rows[phase].toggling;
    if (block_set_has(named, part_block_at(device->part, offset)))
        bus->toggles ^= VNOR_DQ2;
    return erase_rows[phase].bits | (bus->toggles & (VNOR_DQ6 | VNOR_DQ2));
}
