#include "daemon/chips/registry.h"

#include "daemon/chips/instance.h"
#include "lib/base/splitmix.h"

#include <assert.h>
#include <string.h>

enum { BUCKETS = 4096 };

static LIST_HEAD(instance_list, instance) by_name[BUCKETS], all;
static size_t count;

static struct instance_list *bucket_of(const char *name) {
    uint64_t hash = 0;
    for (; *name; name++)
        hash = splitmix64(hash, (unsigned char)*name);
    return &by_name[hash % BUCKETS];
}

void registry_add(struct instance *instance) {
    assert(!instance->is_deleted);
    LIST_INSERT_HEAD(bucket_of(instance->name), instance, registry.in_bucket);
    LIST_INSERT_HEAD(&all, instance, registry.in_all);
    count++;
}

void registry_remove(struct instance *instance) {
    assert(count > 0);
    LIST_REMOVE(instance, registry.in_bucket);
    LIST_REMOVE(instance, registry.in_all);
    count--;
}

struct instance *registry_find(const char *name) {
    struct instance *instance = LIST_FIRST(bucket_of(name));
    while (instance && strcmp(instance->name, name) != 0)
        instance = LIST_NEXT(instance, registry.in_bucket);
    return instance;
}

vnor_status registry_require(const char *name, struct instance **out, struct error *error) {
    if ((*out = registry_find(name)))
        return VNOR_OK;
    if (store_check_name("chip", name, error))
        return error->status;
    return fail(error, VNOR_E_NOT_FOUND, "there is no chip named '%s' (see 'vnor list')", name);
}

size_t registry_count(void) {
    return count;
}

void registry_for_each(void (*function)(struct instance *instance, void *context), void *context) {
    for (struct instance *instance = LIST_FIRST(&all), *next; instance; instance = next) {
        next = LIST_NEXT(instance, registry.in_all);
        function(instance, context);
    }
}
