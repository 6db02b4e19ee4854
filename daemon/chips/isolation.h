/*
 * Moves a chip out of reach of an earlier daemon's clients, or of an evicted client, just before
 * its next use.
 *
 * Until someone has used the chip, a late write by such a client is no different from one made just
 * before its daemon died. So the copy can wait, and a start with many chips stays quick.
 */
#ifndef DAEMON_CHIPS_ISOLATION_H
#define DAEMON_CHIPS_ISOLATION_H

#include "daemon/chips/instance.h"

/* Returns true if the chip's tasks must wait for the copy, which it starts if need be. If the copy
 * fails, as on a full disk, the chip is served as it is, and every sync tries the copy again. A
 * sync whose copy fails reports that failure. */
bool isolation_delays(struct instance *instance);

/* A work item calls these on the event loop, before and after its store_isolate(). The instance's
 * queue is paused in between. */
void isolation_begin(struct instance *instance);
void isolation_end(struct instance *instance);

#endif
