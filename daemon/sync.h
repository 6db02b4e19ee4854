/* Bringing chips to the disk: when asked, ten seconds after a change, and at the end. */
#ifndef DAEMON_SYNC_H
#define DAEMON_SYNC_H

#include "daemon/host.h"

void sync_start(void);
/* The chip has changed. */
void sync_soon(struct host *host);

/* The three parts of a chore that syncs all chips. sync_finish() also reports a periodic sync that
 * has failed since the last call, as the kernel tells of a failed write only once. */
void sync_gather(void);
void sync_write(void);
vnor_status sync_finish(struct error *error);

/* With the worker stopped. */
vnor_status sync_stop(struct error *error);

#endif
