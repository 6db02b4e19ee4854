/* The host's monotonic clock, which the daemon and its local clients share. */
#ifndef PROTO_MONOTONIC_H
#define PROTO_MONOTONIC_H

#include <stdint.h>
#include <time.h>

enum { NS_PER_MS = 1000000, NS_PER_S = 1000000000 };

static inline uint64_t monotonic_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + now.tv_nsec;
}

#endif
