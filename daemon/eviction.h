/*
 * Taking a chip from a direct client that is alive but has left a call by longjmp(), and makes no
 * other. The daemon cannot be sure of that, so it also moves the chip to memory that the client
 * cannot reach. A call that goes on after all does no harm, and fails.
 */
#ifndef DAEMON_EVICTION_H
#define DAEMON_EVICTION_H

#include "daemon/host.h"

/* Called whenever the daemon has failed to get the cycle lock. It evicts a client whose call has
 * stood still for two seconds, unless its process is stopped or nobody is waiting for the chip. */
void eviction_consider(struct host *host);

#endif
