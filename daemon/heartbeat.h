/* A call that is not over at once shows signs of life, and gives up on a chip that others hold. */
#ifndef DAEMON_HEARTBEAT_H
#define DAEMON_HEARTBEAT_H

#include <stdbool.h>
#include <stdint.h>

struct call;

/* Starts zeroed. The times are the host's. */
struct heartbeat {
    uint64_t timeout_ns;  /* for a chip that another client holds... */
    bool counts_any_wait; /* ...or, with this, that anything holds */
    uint64_t wake_ns;     /* when to step the call's task again; 0 for never */

    bool is_running;
    uint64_t blocked_ns;  /* since when the call has been held up; NEVER if it is not */
    uint64_t reported_ns; /* when it last sent its progress */
};

void heartbeat_init(struct call *call);
void heartbeat_start(struct call *call);
void heartbeat_stop(struct call *call);

#endif
