/* Bringing chips to the disk: when asked, ten seconds after a change, and at the end. */
#ifndef DAEMON_SYNC_H
#define DAEMON_SYNC_H

#include "daemon/host.h"

void sync_start(void);
/* The chip has changed. */
void sync_soon(struct host *host);
/* Follows a commit. If the database's log is long or has no room, the worker empties it now. */
void sync_log_if_needed(void);

/* The three parts of a chore that syncs all chips. sync_finish() also reports a chip's file that a
 * periodic sync has failed on since the last call, as the kernel may have dropped some of its data.
 */
void sync_gather(void);
void sync_write(void);
vnor_status sync_finish(struct error *error);

/* With the worker stopped. */
vnor_status sync_stop(struct error *error);

#endif
