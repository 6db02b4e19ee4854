/* Letting time pass. Each of these may return STATUS_PENDING, to be called again. */
#ifndef LIB_DRIVER_WAITING_H
#define LIB_DRIVER_WAITING_H

#include "lib/chip/clock.h"
#include "lib/chip/device.h"

vnor_status wait_until(const struct device *device, uint64_t time_ns, struct run_budget *budget);
/* Until the chip is up and its controller has stopped. VNOR_E_TIMEOUT if that will never be. */
vnor_status wait_ready(const struct device *device, struct run_budget *budget);

/*
 * The toggle algorithm: two reads, and if DQ6 toggles without DQ5, more of them up to the chip's
 * next event and then two again. So it ends two cycles after the operation does.
 * `is_waiting` starts false and carries the state between calls.
 */
vnor_status poll_toggle(const struct device *device, uint32_t address, bool *is_waiting,
                        uint16_t *data, struct run_budget *budget);

#endif
