/* These functions say what a chip is doing, without a bus cycle. */
#ifndef LIB_CHIP_STATUS_H
#define LIB_CHIP_STATUS_H

#include "lib/chip/device.h"

/* Returns true if the RB pin is released. */
bool chip_is_ready(const struct device *device);
/* Returns true if the controller is at work, and not idle, suspended or failed. */
bool chip_is_working(const struct chip *chip);
/* Returns true if the controller is at work but has no deadline, which a hang fault causes. */
bool chip_is_hung(const struct chip *chip);
/* Returns a static string such as "Read" or "Erase Suspend". */
const char *chip_mode_in_words(const struct chip *chip);
/* Fills `error` with the message for a status that a cycle or a wait returned, and returns that
 * status. */
vnor_status chip_explain(vnor_status status, struct error *error);

#endif
