/* Worker threads do the slow work, so that the event loop never waits for it. */
#ifndef DAEMON_BASE_WORKER_H
#define DAEMON_BASE_WORKER_H

#include "lib/base/error.h"

#include <sys/queue.h>

/* Each lane is one thread with its own queue. */
enum lane {
    LANE_DISK,   /* Only this lane may wait on the store, or use a chip's snapshots. */
    LANE_MEMORY, /* This lane creates and deletes scratch chips, so a slow disk delays neither. */
    LANE_RECORDINGS, /* This lane indexes recordings and plans their cuts, which can take long. */
    LANE_COUNT,
};

/* The work items of a lane go strictly one after another: the next is prepared only when the last
 * is done. So what `prepare` has found out about files still holds in `work`. */
struct work_item {
    TAILQ_ENTRY(work_item) link;
    enum lane lane;
    bool is_waiting; /* It is in its lane's queue. */
    /* This runs on the event loop when the item's turn has come. It returns false to skip `work`.
     */
    bool (*prepare)(struct work_item *item);
    /* This runs on the lane's thread. */
    void (*work)(struct work_item *item);
    /* This runs on the event loop, even if `work` was skipped. It may free the item. */
    void (*done)(struct work_item *item);
};

vnor_status worker_start(struct error *error);
/* Queues an item. If its lane is idle, `prepare`, and perhaps `done`, run before this returns. */
void worker_submit(struct work_item *item);
/* Blocks until every item is done. */
void worker_drain(void);
/* Drains the queues and ends the threads. */
void worker_stop(void);

#endif
