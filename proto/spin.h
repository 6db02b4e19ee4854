/*
 * Watching for the other end's next frame for a moment, before going to sleep. Waking a process on
 * another core can take several times as long as a whole round trip. Where the frame does not come
 * in time, as on one core or over a network, the attempts become ever rarer.
 */
#ifndef PROTO_SPIN_H
#define PROTO_SPIN_H

#include "lib/base/numbers.h"

#include <stdbool.h>

enum { SPIN_LIMIT_NS = 80000, SPIN_RAREST = 1023 };

/* Starts zeroed. */
struct spin {
    uint32_t pause; /* how many chances to let pass after a failure */
    uint32_t left;  /* of those */
};

static inline bool spin_is_due(struct spin *spin) {
    if (!spin->left)
        return true;
    spin->left--;
    return false;
}

static inline void spin_learn(struct spin *spin, bool has_paid) {
    spin->pause = has_paid ? spin->pause / 2 : min_u64(2 * spin->pause + 1, SPIN_RAREST);
    spin->left = has_paid ? 0 : spin->pause;
}

#endif
