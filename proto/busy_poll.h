/*
 * Both ends busy-poll for the other's next frame for a moment before they sleep, because waking a
 * process on another core can take several times as long as a whole round trip. Where the frame
 * does not come in time, as on one core or over a network, they back off exponentially.
 */
#ifndef PROTO_BUSY_POLL_H
#define PROTO_BUSY_POLL_H

#include "lib/base/numbers.h"

#include <stdbool.h>

enum { BUSY_POLL_LIMIT_NS = 80000, BUSY_POLL_MAX_SKIPS = 1023 };

/* A zeroed struct polls at every chance. */
struct busy_poll_backoff {
    uint32_t skips;      /* how many chances to skip after a failure */
    uint32_t skips_left; /* how many of those are still to be skipped */
};

/* Returns true if this chance to poll should be taken. */
static inline bool busy_poll_is_due(struct busy_poll_backoff *backoff) {
    if (!backoff->skips_left)
        return true;
    backoff->skips_left--;
    return false;
}

/* Records whether the frame came while the caller was polling. */
static inline void busy_poll_record(struct busy_poll_backoff *backoff, bool frame_came) {
    if (frame_came) {
        backoff->skips /= 2;
        backoff->skips_left = 0;
    } else {
        backoff->skips = min_u64(2 * backoff->skips + 1, BUSY_POLL_MAX_SKIPS);
        backoff->skips_left = backoff->skips;
    }
}

#endif
