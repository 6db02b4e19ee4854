/* Moments on the host's monotonic clock, by which a wait has to end. */
#ifndef LIBVNOR_DEADLINE_H
#define LIBVNOR_DEADLINE_H

#include "proto/monotonic.h"

static inline uint64_t deadline_after_ms(uint32_t duration_ms) {
    return monotonic_ns() + (uint64_t)duration_ms * NS_PER_MS;
}

static inline uint64_t deadline_left_ns(uint64_t deadline_ns) {
    uint64_t now_ns = monotonic_ns();
    return deadline_ns > now_ns ? deadline_ns - now_ns : 0;
}

#endif
