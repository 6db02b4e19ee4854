/* What the model does when one user of a shared chip gives way to another. None of it takes a bus
 * cycle or raises a finding. */
#ifndef LIB_CHIP_HANDOVER_H
#define LIB_CHIP_HANDOVER_H

#include "lib/chip/device.h"

/* The client whose command the chip is in the middle of, or 0. A Block Erase counts as that for as
 * long as it takes further blocks. */
uint32_t chip_command_sender(const struct chip *chip);
/* Forgets a half-sent command. A Block Erase goes on with the blocks that it has, and no more. */
void chip_drop_command(struct chip *chip);
/* Raises RP, if `client` has left it low. */
void chip_release_reset(const struct device *device, uint32_t client);
/* Gives the pins that `client` has left at VID or VPP their usual levels. */
void chip_release_high_voltages(const struct device *device, uint32_t client);
/* Clears the errors of a chip that is not working, and leaves every mode. Returns true if that has
 * resumed a suspended erase, which the caller must then wait for. */
bool chip_leave_modes(const struct device *device);

/* Makes a copy of a guest's state consistent, at whichever instruction the guest has stopped. Each
 * of its programs has then either not begun, or will end as usual. */
void chip_repair(struct chip *guests, const struct chip *hosts);
/* Takes over what a guest may have changed in its copy, where it cannot have let time pass beyond
 * `latest_ns`. False if that makes no sense. */
bool chip_adopt(struct chip *chip, const struct chip *guests, uint64_t latest_ns);

#endif
