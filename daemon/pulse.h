/* The word by which direct clients see, without a system call, that the daemon has died. */
#ifndef DAEMON_PULSE_H
#define DAEMON_PULSE_H

#include "lib/base/error.h"

/* On the main thread. Fails if the kernel will not do it; then there is no direct path. */
vnor_status pulse_start(struct error *error);
/* A file that clients can only read. It stays the daemon's. */
int pulse_descriptor(void);

#endif
