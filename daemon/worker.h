/* The thread that waits on the disk, so that the event loop need not. */
#ifndef DAEMON_WORKER_H
#define DAEMON_WORKER_H

#include "lib/error.h"

#include <sys/queue.h>

/* Chores go strictly one after another: the next is prepared only when the last is done. So what
 * `prepare` has found out about names and files still holds in `work`. */
struct chore {
    TAILQ_ENTRY(chore) link;
    bool (*prepare)(struct chore *chore); /* on the loop; false skips the work */
    void (*work)(struct chore *chore);    /* on the worker */
    void (*done)(struct chore *chore);    /* on the loop */
};

vnor_status worker_start(struct error *error);
void worker_submit(struct chore *chore);
/* Blocks until no chore is left. */
void worker_drain(void);
void worker_stop(void);

#endif
