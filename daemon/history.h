/* Wear over time, in a fixed number of samples. The last one is always the present wear. */
#ifndef DAEMON_HISTORY_H
#define DAEMON_HISTORY_H

#include "lib/chip/device.h"

void history_update(struct wear_history *history, const struct chip *chip);
/* Begins anew from the present wear, for erase counts that did not come by erasing. */
void history_restart(struct wear_history *history, const struct chip *chip);
/* See vnor_wear. */
double history_life_left_s(const struct wear_history *history, const struct chip *chip);

#endif
