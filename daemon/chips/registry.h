/* The registry finds instances by name. lifecycle.h adds and removes them. */
#ifndef DAEMON_CHIPS_REGISTRY_H
#define DAEMON_CHIPS_REGISTRY_H

#include "lib/base/error.h"

#include <sys/queue.h>

struct instance;

/* The links lie in the instance, so that registering a chip that has been stored cannot fail. */
struct registry_entry {
    LIST_ENTRY(instance) in_all, in_bucket;
};

void registry_add(struct instance *instance);
void registry_remove(struct instance *instance);
/* Returns NULL if no chip has that name. */
struct instance *registry_find(const char *name);
/* This is registry_find() with an error for the user. */
vnor_status registry_require(const char *name, struct instance **out, struct error *error);
size_t registry_count(void);
/* Calls `function` for each instance, in no order. `function` may remove the instance that it is
 * given. */
void registry_for_each(void (*function)(struct instance *instance, void *context), void *context);

#endif
