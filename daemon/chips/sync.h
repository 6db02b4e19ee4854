/* Syncs bring the chips to the disk: on request, ten seconds after a change, and at the stop. */
#ifndef DAEMON_CHIPS_SYNC_H
#define DAEMON_CHIPS_SYNC_H

#include "lib/base/error.h"

struct instance;

struct sync_state {
    bool is_unsynced;         /* The disk may lack a change. */
    uint64_t operations_seen; /* the chip's count of operations when it was last released */
    struct instance *next;    /* the link in a list of the sync that is under way */
};

void sync_start(void);
/* Makes the last sync, on this thread. The workers must have stopped. */
vnor_status sync_stop(struct error *error);

/* Records that the chip has changed, and makes sure that a periodic sync is due. */
void sync_soon(struct instance *instance);
/* Call this after a commit. If the database's write-ahead log is long or has no room, a worker
 * empties it now. */
void sync_log_if_needed(void);

/* These are the `prepare`, `work` and `done` of a work item on LANE_DISK that syncs all chips.
 * sync_finish() also fails if a periodic sync has failed on a chip's file since its last call,
 * because the kernel may have dropped some of that file's data. */
void sync_gather(void);
void sync_write(void);
vnor_status sync_finish(struct error *error);
/* Follows sync_write() in a sync that a client has asked for, and makes that fail if a snapshot has
 * lost its file. Other syncs leave this out, because they have nothing to write to those files. */
void sync_check_snapshots(void);

#endif
