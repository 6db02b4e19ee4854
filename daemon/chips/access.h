/*
 * Acquiring an instance for work on its chip, and releasing it. These two calls keep the rule that
 * a change is committed before any reply, event or direct client can reveal it.
 *
 * Only one instance is acquired at a time, and never across a return to the event loop.
 */
#ifndef DAEMON_CHIPS_ACCESS_H
#define DAEMON_CHIPS_ACCESS_H

#include "daemon/chips/instance.h"

/* Brings `instance->chip` up to date with what direct clients have done, and locks them out.
 * Returns false if one of them is inside a call, or if the chip must first be copied (see
 * isolation.h). Otherwise instance_release() must follow. The instance must not be broken. */
bool instance_acquire(struct instance *instance);
/* Commits what has changed, and only then lets direct clients in again. `owes_reply` says that a
 * client is about to hear of the work, so the commit cannot wait. Otherwise an endurance run's
 * commit may be put off. The call fails if the commit does. If the chip's memory has failed, the
 * call breaks the instance and returns VNOR_OK. */
vnor_status instance_release(struct instance *instance, bool owes_reply, struct error *error);

#endif
