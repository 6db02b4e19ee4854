/* Notices that a client has gone although its socket is still open. */
#ifndef DAEMON_NET_LIVENESS_H
#define DAEMON_NET_LIVENESS_H

#include "daemon/base/loop.h"

#include <sys/types.h>

/* The owner sets the first three fields, and zeroes the rest. */
struct liveness {
    int socket;
    pid_t pid;                                  /* 0 if unknown */
    void (*on_gone)(struct liveness *liveness); /* It is called from the event loop. */
    struct event event;
};

/* Watches for a TCP peer's host to stop answering. A client that merely does not read, because it
 * is stopped in a debugger for example, has not gone. */
void liveness_watch_tcp(struct liveness *liveness);
/* Watches for a local client's process to end, if that is possible and not yet being done. Returns
 * false if the process has ended already. */
bool liveness_watch_process(struct liveness *liveness);
void liveness_stop(struct liveness *liveness);

/* Returns true if a debugger, a signal or the disk has stopped a process. Returns false if the
 * daemon cannot see that process. */
bool liveness_is_stopped(pid_t pid);

#endif
