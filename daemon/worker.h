/* The threads that do slow work, so that the event loop need not: one waits on the disk, and one
 * copies memory, so that work on scratch chips does not queue behind a slow disk. */
#ifndef DAEMON_WORKER_H
#define DAEMON_WORKER_H

#include "lib/base/error.h"

#include <sys/queue.h>

enum lane { LANE_DISK, LANE_MEMORY, LANES };

/* The chores of a lane go strictly one after another: the next is prepared only when the last is
 * done. So what `prepare` has found out about files still holds in `work`. Only LANE_DISK may use
 * the store or a chip's snapshots. */
struct chore {
    TAILQ_ENTRY(chore) link;
    enum lane lane;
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
