/* Moments on the host's monotonic clock, by which a wait has to end. */
#ifndef CLIENT_DEADLINE_H
#define CLIENT_DEADLINE_H

#include <stdint.h>
#include <time.h>

enum { NS_PER_MS = 1000000, NS_PER_S = 1000000000 };

static inline uint64_t deadline_after_ms(uint32_t duration_ms) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + now.tv_nsec + (uint64_t)duration_ms * NS_PER_MS;
}

static inline uint64_t deadline_left_ns(uint64_t deadline_ns) {
    uint64_t now_ns = deadline_after_ms(0);
    return deadline_ns > now_ns ? deadline_ns - now_ns : 0;
}

#endif
