/*
 * How `vnor sweep` talks to a check that has called vnor_sweep_serve(). docs/protocol.md describes
 * it. A check may be linked with an older libvnor than the sweep's, so the messages never change.
 */
#ifndef LIB_BASE_FORK_SERVER_H
#define LIB_BASE_FORK_SERVER_H

#include <stdint.h>

/* This holds "DESCRIPTOR:INODE" of a SOCK_SEQPACKET socket that the check inherits. */
#define FORK_SERVER_VARIABLE "VNOR_SWEEP_SERVER"

enum fork_message_kind {
    /* The check sends these. */
    FORK_OFFER = 1, /* It would serve. `first` is its process id, and `second` its parent's. */
    FORK_ENDED =
        2, /* `first` is the child's wait status; `second` is 1 if it has left processes. */
    FORK_FAILED = 3, /* No child could be started. `first` is the errno. */
    /* The sweep sends these. */
    FORK_DECLINE = 4, /* The check must go on in its own process. */
    FORK_RUN = 5,     /* The check must run once, in a child. */
};

struct fork_message {
    int32_t kind, first, second;
};

#endif
