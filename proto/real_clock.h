/* The real clock, on which device time follows the host's monotonic clock. */
#ifndef PROTO_REAL_CLOCK_H
#define PROTO_REAL_CLOCK_H

#include "lib/base/time.h"
#include "proto/monotonic.h"

struct real_clock {
    uint64_t host_ns, device_ns; /* the same moment, on the host's clock and in device time */
    double speed;                /* device nanoseconds per host nanosecond */
};

/* Converts a duration to a whole number. Returns MAX_TIME_NS if it is out of range or NaN. */
static inline uint64_t clamped_ns(double duration_ns) {
    return duration_ns >= 0 && duration_ns < 0x1p63 ? (uint64_t)duration_ns : MAX_TIME_NS;
}

/* Returns the present device time. */
static inline uint64_t real_clock_now(const struct real_clock *clock) {
    return saturating_add(clock->device_ns,
                          clamped_ns((double)(monotonic_ns() - clock->host_ns) * clock->speed));
}

/* Returns how long the host must wait until a device time has come. */
static inline uint64_t real_clock_wait_ns(const struct real_clock *clock, uint64_t device_ns) {
    uint64_t now_ns = real_clock_now(clock);
    return device_ns <= now_ns ? 0 : clamped_ns((double)(device_ns - now_ns) / clock->speed + 1);
}

#endif
