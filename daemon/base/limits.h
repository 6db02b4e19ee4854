/* The daemon's limits. docs/protocol.md lists them together with those of the protocol. */
#ifndef DAEMON_BASE_LIMITS_H
#define DAEMON_BASE_LIMITS_H

#include <stddef.h>
#include <stdint.h>

enum {
    MAX_CONNECTIONS = 4096,
    MAX_UNAUTHENTICATED = 256, /* TCP peers that have yet to give the token; counted apart */
    MAX_CHIPS = 10000,         /* stored and scratch together */
    MAX_HANDLES = 16384,       /* of one connection */
    MAX_SUBSCRIBERS = 256,     /* of one chip */
    MAX_STEPS = 1000000,
    MAX_SEGMENTS = 262144,
    MAX_REQUEST_MEMORY = 16 << 20, /* to unpack one request, without its bulk data */
    MAX_REPLY_MEMORY = 64 << 20,

    FINDINGS_PER_ID = 32, /* and severity */
    TRACE_EVENTS = 65536,
    WATCH_EVENTS = 8192,

    HELLO_TIMEOUT_S = 10,
    FRAME_TIMEOUT_S = 30, /* for the next bytes of a large frame */
    TCP_SILENCE_S = 30,   /* A host that answers no packet for this long counts as gone. */
};

/* This bounds all clients' frames, traces, marks, recordings and temporary copies of chips. */
#define MAX_BUFFER_BYTES ((size_t)1 << 30)

/* This bounds all scratch chips and their snapshots. A 32-bit process has only 3 GiB of address
 * space, which must hold both budgets. */
#if SIZE_MAX > UINT32_MAX
#define MAX_SCRATCH_BYTES ((size_t)4 << 30)
#else
#define MAX_SCRATCH_BYTES ((size_t)1 << 30)
#endif

_Static_assert(MAX_SCRATCH_BYTES > 0 && MAX_SCRATCH_BYTES < SIZE_MAX - MAX_BUFFER_BYTES,
               "the budgets must fit in a size_t");

#endif
