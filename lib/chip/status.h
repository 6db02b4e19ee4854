/* What a chip is doing, for those who ask without a bus cycle. */
#ifndef LIB_CHIP_STATUS_H
#define LIB_CHIP_STATUS_H

#include "lib/chip/device.h"

/* RB is released. */
bool chip_is_ready(const struct device *device);
/* The controller is at work, as opposed to idle, suspended or failed. */
bool chip_is_working(const struct chip *chip);
const char *chip_mode_in_words(const struct chip *chip);
/* Why a cycle or a wait gave `status`. */
vnor_status chip_explain(vnor_status status, struct error *error);

#endif
