/* Device time, and how far one call may go in it. */
#ifndef LIB_CHIP_CLOCK_H
#define LIB_CHIP_CLOCK_H

#include "lib/chip/device.h"

static inline uint64_t chip_now(const struct chip *chip) {
    return chip->bus.counters.now_ns;
}

static inline uint64_t chip_next_deadline(const struct chip *chip) {
    const uint64_t *due = chip->due_ns;
    return min_u64(min_u64(min_u64(due[DUE_CUT], due[DUE_AWAKE]), due[DUE_PROGRAM]),
                   min_u64(due[DUE_ERASE], due[DUE_SUSPEND]));
}

/* The next event that a guest may not settle. */
uint64_t chip_next_daemon_deadline(const struct chip *chip);
/* Settles all that is due by `time_ns`. Time never goes back. False if it is deferred. */
bool chip_advance(const struct device *device, uint64_t time_ns);

/* How far work that takes time may go in one call. */
struct run_budget {
    uint64_t limit_ns; /* do not wait past this device time; a few cycles may run over it */
    int64_t cycles;    /* stop when this is spent; a bus cycle costs 1 */
    uint64_t wake_ns;  /* with STATUS_PENDING: the device time at which there is more to do */
};

#define UNLIMITED_BUDGET ((struct run_budget){.limit_ns = NEVER, .cycles = INT64_MAX})

#endif
