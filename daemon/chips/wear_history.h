/* A chip's wear over time, in a bounded number of samples. The last sample is always the present
 * wear. */
#ifndef DAEMON_CHIPS_WEAR_HISTORY_H
#define DAEMON_CHIPS_WEAR_HISTORY_H

#include "lib/chip/device.h"

void wear_history_update(struct wear_history *history, const struct device *device);
/* Starts again from the present wear. It is for erase counts that were set rather than reached by
 * erasing. */
void wear_history_restart(struct wear_history *history, const struct device *device);
/* Estimates the seconds of device time until the most worn block reaches its endurance. Returns a
 * negative number if there have been too few erases to tell. */
double wear_history_life_left_s(const struct wear_history *history, const struct device *device);

#endif
