/* How much the daemon takes on. docs/protocol.md lists these with the protocol's own limits. */
#ifndef DAEMON_LIMITS_H
#define DAEMON_LIMITS_H

#include <stddef.h>

enum {
    MAX_CONNECTIONS = 4096,
    MAX_CHIPS = 10000,     /* stored and scratch together */
    MAX_HANDLES = 16384,   /* of one connection */
    MAX_SUBSCRIBERS = 256, /* of one chip */
    MAX_STEPS = 1000000,
    MAX_SEGMENTS = 262144,
    MAX_REQUEST_MEMORY = 16 << 20, /* to unpack one, beside its bulk data */
    MAX_REPLY_MEMORY = 64 << 20,

    FINDINGS_PER_ID = 32,
    TRACE_EVENTS = 65536,
    WATCH_EVENTS = 8192,

    HELLO_PATIENCE_S = 10,
    FRAME_PATIENCE_S = 30, /* for the next bytes of a large frame */
};

/* For all clients together. */
#define MAX_BUFFER_BYTES ((size_t)1 << 30)  /* frames and copies on their way, and traces */
#define MAX_SCRATCH_BYTES ((size_t)4 << 30) /* scratch chips and their snapshots */

#endif
