#include "daemon/registry.h"

#include "daemon/schedule.h"

#include <search.h>
#include <string.h>

_Static_assert(offsetof(struct host, name) == 0, "a host is its own key");

static void *by_name;
static LIST_HEAD(, host) all;
static size_t count;

static int compare_names(const void *a, const void *b) {
    return strcmp(a, b);
}

bool registry_add(struct host *host) {
    if (!tsearch(host, &by_name, compare_names))
        return false;
    LIST_INSERT_HEAD(&all, host, in_registry);
    count++;
    return true;
}

void registry_remove(struct host *host) {
    tdelete(host, &by_name, compare_names);
    LIST_REMOVE(host, in_registry);
    count--;
    host_retire(host);
    schedule_run(host);
    host_release(host);
}

struct host *registry_find(const char *name) {
    struct host **found = tfind(name, &by_name, compare_names);
    return found ? *found : NULL;
}

vnor_status registry_require(const char *name, struct host **out, struct error *error) {
    if ((*out = registry_find(name)))
        return VNOR_OK;
    if (store_check_name("chip", name, error))
        return error->status;
    return fail(error, VNOR_E_NOT_FOUND, "there is no chip named '%s' (see 'vnor list')", name);
}

size_t registry_count(void) {
    return count;
}

void registry_each(void (*visit)(struct host *host, void *context), void *context) {
    for (struct host *host = LIST_FIRST(&all), *next; host; host = next) {
        next = LIST_NEXT(host, in_registry);
        visit(host, context);
    }
}
