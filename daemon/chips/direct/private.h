/* What the files of the direct path share among themselves. */
#ifndef DAEMON_CHIPS_DIRECT_PRIVATE_H
#define DAEMON_CHIPS_DIRECT_PRIVATE_H

#include "daemon/chips/client.h"
#include "daemon/chips/instance.h"
#include "proto/shared_state.h"

/* Returns the file of the liveness futex, which clients can only read. It stays the daemon's. */
int liveness_futex_descriptor(void);
/* Returns the client with that number if it has an attached handle, or NULL. */
struct client *direct_attached_client(const struct instance *instance, uint32_t number);
/* Takes the spinlock from a client that is inside a call, which the next direct_acquire() treats as
 * unfinished. Returns false if the client no longer has the spinlock. */
bool direct_seize_spinlock(struct instance *instance, uint32_t client);

#endif
