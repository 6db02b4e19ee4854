/* The hosted chips, by name. */
#ifndef DAEMON_REGISTRY_H
#define DAEMON_REGISTRY_H

#include "daemon/host.h"

/* Takes over the caller's reference. */
void registry_add(struct host *host);
/* Ends the chip for its users, and lets go of it. */
void registry_remove(struct host *host);
struct host *registry_find(const char *name);
/* Fails with a sentence for the user. */
vnor_status registry_require(const char *name, struct host **out, struct error *error);
size_t registry_count(void);
/* In no order. `visit` may remove the chip that it is given. */
void registry_each(void (*visit)(struct host *host, void *context), void *context);

#endif
