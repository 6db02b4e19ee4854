#include "daemon/registry.h"

#include "daemon/schedule.h"

#include <string.h>

enum { BUCKETS = 4096 };

/* Lists through the hosts themselves, so that adding a chip that has been stored cannot fail. */
static LIST_HEAD(host_list, host) by_name[BUCKETS], all;
static size_t count;

static struct host_list *bucket_of(const char *name) {
    uint64_t hash = 0;
    for (; *name; name++)
        hash = splitmix64(hash, (unsigned char)*name);
    return &by_name[hash % BUCKETS];
}

void registry_add(struct host *host) {
    LIST_INSERT_HEAD(bucket_of(host->name), host, in_bucket);
    LIST_INSERT_HEAD(&all, host, in_registry);
    count++;
}

/* The chore only needs its turn, when no other is using the snapshots. */
static bool skip_work(struct chore *chore) {
    (void)chore;
    return false;
}

static void free_snapshots(struct chore *chore) {
    struct host *host = (struct host *)((char *)chore - offsetof(struct host, shelf.cleanup));
    shelf_free(&host->shelf);
    host_release(host);
}

/* Open handles may keep the host for long, so its snapshots and its trace are freed now. */
void registry_remove(struct host *host) {
    LIST_REMOVE(host, in_bucket);
    LIST_REMOVE(host, in_registry);
    count--;
    bool is_scratch = host->scratch_owner != NULL;
    host_retire(host);
    schedule_run(host);
    journal_free(&host->journal);
    host->journal.recording = (struct feed){0};
    if (is_scratch) {
        host->shelf.cleanup = (struct chore){.prepare = skip_work, .done = free_snapshots};
        worker_submit(&host_retain(host)->shelf.cleanup);
    }
    host_release(host);
}

struct host *registry_find(const char *name) {
    struct host *host = LIST_FIRST(bucket_of(name));
    while (host && strcmp(host->name, name) != 0)
        host = LIST_NEXT(host, in_bucket);
    return host;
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
