/* The daemon's side of the direct path: a chip's live state, and the cycle lock in it. */
#ifndef DAEMON_SHARING_H
#define DAEMON_SHARING_H

#include "daemon/host.h"

/* Inside a task. The descriptors, in the order of SHARED_LIVE and so on, are the caller's. */
vnor_status sharing_attach(struct handle *handle, int descriptors[WIRE_ATTACH_DESCRIPTORS],
                           struct error *error);
/* From now on the client counts as dead, if it is found inside a call. */
void sharing_detach(struct handle *handle);
void sharing_detach_all(struct host *host);
/* Ends the live state, if there is one. Clients see that, and attach anew. */
void sharing_end(struct host *host);

/*
 * Tries for the cycle lock, and with it brings `host->chip` up to date. True at once for a chip
 * that is not shared. If the lock's owner will never end its call, the daemon takes over from where
 * that stopped. If the live state is garbage, the chip suffers a power cut. In both cases the chip
 * goes on unshared. On failure the gate stays shut, so that the next try can win.
 */
bool sharing_enter(struct host *host);
/* Takes the cycle lock from a client that is inside a call, which the next sharing_enter() treats
 * as unfinished. False if the client no longer has the lock. */
bool sharing_seize(struct host *host, uint32_t client);
/* After a failed sharing_enter(), calls `inspect` with `host->chip` as the client has it just now.
 * What `inspect` changes in `host->chip` is thrown away. */
void sharing_inspect(struct host *host, void (*inspect)(struct host *host));
/* Publishes `host->chip` and lets the clients in again, as far as the bus is free. */
void sharing_leave(struct host *host);
/* The client whose cycle lock the daemon is waiting for, or NULL. */
struct connection *sharing_obstacle(const struct host *host);

#endif
