#include "daemon/chips/sync.h"

#include "daemon/base/log.h"
#include "daemon/base/worker.h"
#include "daemon/chips/instance.h"
#include "daemon/chips/isolation.h"

#include <assert.h>
#define SYNC_DELAY_NS SECONDS(10)

static struct {
    struct event timer;
    struct work_item periodic_item, log_item;
    bool is_due; /* The timer is running, or the periodic work item is waiting. */
    bool log_item_is_queued;
    bool log_is_stuck; /* The last attempt did not empty the write-ahead log. */
    /* These list the chips of the sync that is under way. They need no references, because only
     * another work item of the same lane can delete a stored chip. */
    struct instance *changed, *unchanged, *exposed;
    struct error failure;      /* the first failure of the sync that is under way */
    struct error file_failure; /* the first failure on a chip's file since sync_finish() */
} syncing;

static void start_timer(void) {
    if (!syncing.is_due)
        timer_set(&syncing.timer, SYNC_DELAY_NS);
    syncing.is_due = true;
}

void sync_soon(struct instance *instance) {
    instance->sync.is_unsynced = true;
    if (instance->storage.stored)
        start_timer();
}

static void record_failure(struct error *first, const struct error *error) {
    log_line(LOG_ERR, "%s", error->text);
    if (!first->status)
        *first = *error;
}

static void push(struct instance **list, struct instance *instance) {
    instance->sync.next = *list;
    *list = instance;
}

static struct instance *pop(struct instance **list) {
    struct instance *instance = *list;
    if (instance)
        *list = instance->sync.next;
    return instance;
}

static void gather(struct instance *instance, void *context) {
    (void)context;
    if (!instance->storage.stored || instance->problem.status)
        return;
    /* A direct client may have programmed cells that the daemon has not heard of yet. */
    bool has_changed = instance->sync.is_unsynced || direct_is_in_use(&instance->direct);
    struct error error;
    instance->sync.is_unsynced = false;
    if (instance->storage.is_unsaved && storage_commit(instance, &error)) {
        record_failure(&syncing.failure, &error);
        sync_soon(instance);
    }
    if (instance->storage.memory->is_used_while_exposed) {
        isolation_begin(instance);
        push(&syncing.exposed, instance);
    } else {
        push(has_changed ? &syncing.changed : &syncing.unchanged, instance);
    }
}

void sync_gather(void) {
    assert(!syncing.changed && !syncing.unchanged && !syncing.exposed);
    syncing.failure.status = VNOR_OK;
    registry_for_each(gather, NULL);
}

static bool record_result(const struct instance *instance, vnor_status status, struct error *error,
                          struct error *first) {
    if (status == VNOR_OK)
        return true;
    error_prefix(error, "cannot sync %s", instance->name);
    record_failure(first, error);
    return false;
}

static bool write_chip(const struct instance *instance) {
    struct error error;
    return record_result(
        instance,
        store_sync_chip(chip_store, instance->storage.stored, instance->storage.memory, &error),
        &error, &syncing.file_failure);
}

/* What an earlier sync wrote is not safe if its file has gone since. */
static bool check_chip(const struct instance *instance) {
    struct error error;
    return record_result(
        instance,
        store_check_chip(chip_store, instance->storage.stored, instance->storage.memory, &error),
        &error, &syncing.file_failure);
}

/* Copying a chip to new files also syncs it. If the copy fails, the old files are synced, but the
 * sync still reports a failure. */
static void isolate_chip(const struct instance *instance) {
    struct error error;
    if (!record_result(
            instance,
            store_isolate(chip_store, instance->storage.stored, instance->storage.memory, &error),
            &error, &syncing.failure))
        write_chip(instance);
}

static void keep_only_failures(struct instance **link, bool (*succeeds)(const struct instance *)) {
    while (*link) {
        if (succeeds(*link))
            pop(link);
        else
            link = &(*link)->sync.next;
    }
}

void sync_write(void) {
    keep_only_failures(&syncing.changed, write_chip);
    keep_only_failures(&syncing.unchanged, check_chip);
    for (const struct instance *instance = syncing.exposed; instance;
         instance = instance->sync.next)
        isolate_chip(instance);
    struct error error;
    if (store_sync(chip_store, &error))
        record_failure(&syncing.failure, &error);
}

void sync_check_snapshots(void) {
    struct error error;
    if (!syncing.failure.status && store_check_snapshots(chip_store, &error))
        record_failure(&syncing.failure, &error);
}

/* A chip whose files are gone is taken out of service, because it could keep nothing that it
 * acknowledges. The next sync tries any other chip again. */
static void review_failed(struct instance *instance) {
    struct error problem;
    sync_soon(instance);
    if (!instance->problem.status && store_check_chip(chip_store, instance->storage.stored,
                                                      instance->storage.memory, &problem)) {
        instance_break(instance, &problem);
        timer_set(&instance->queue.timer, 0); /* The next slice ends its tasks. */
    }
}

/* If an outside reader or a full disk has kept the log from being emptied, periodic syncs go on
 * trying, so that it shrinks even if no chip changes again. */
static void review_log(void) {
    syncing.log_is_stuck = store_needs_sync(chip_store);
    if (syncing.log_is_stuck)
        start_timer();
}

static void review(void) {
    struct instance *instance;
    while ((instance = pop(&syncing.changed)) || (instance = pop(&syncing.unchanged)))
        review_failed(instance);
    while ((instance = pop(&syncing.exposed))) {
        isolation_end(instance);
        if (instance->storage.memory->is_exposed)
            review_failed(instance);
    }
    if (syncing.failure.status)
        start_timer();
    review_log();
}

vnor_status sync_finish(struct error *error) {
    review();
    *error = syncing.file_failure.status ? syncing.file_failure : syncing.failure;
    syncing.file_failure.status = VNOR_OK;
    return error->status;
}

/* ---- Emptying the database's write-ahead log ---- */

static bool prepare_log(struct work_item *item) {
    (void)item;
    return store_needs_sync(chip_store);
}

static void work_log(struct work_item *item) {
    (void)item;
    struct error error;
    if (store_sync(chip_store, &error))
        log_line(LOG_ERR, "%s", error.text);
}

static void end_log(struct work_item *item) {
    (void)item;
    syncing.log_item_is_queued = false;
    review_log();
}

void sync_log_if_needed(void) {
    if (syncing.log_item_is_queued || syncing.log_is_stuck || event_loop.is_stopping ||
        !store_needs_sync(chip_store))
        return;
    syncing.log_item_is_queued = true;
    worker_submit(&syncing.log_item);
}

/* ---- The periodic sync ---- */

static bool prepare_periodic(struct work_item *item) {
    (void)item;
    syncing.is_due = false;
    sync_gather();
    return true;
}

static void work_periodic(struct work_item *item) {
    (void)item;
    sync_write();
}

static void end_periodic(struct work_item *item) {
    (void)item;
    review();
}

static void on_timer(evutil_socket_t none, short what, void *nothing) {
    (void)none, (void)what, (void)nothing;
    worker_submit(&syncing.periodic_item);
}

void sync_start(void) {
    syncing.periodic_item = (struct work_item){.lane = LANE_DISK,
                                               .prepare = prepare_periodic,
                                               .work = work_periodic,
                                               .done = end_periodic};
    syncing.log_item = (struct work_item){
        .lane = LANE_DISK, .prepare = prepare_log, .work = work_log, .done = end_log};
    syncing.is_due = syncing.log_is_stuck = false;
    evtimer_assign(&syncing.timer, event_loop.base, on_timer, NULL);
}

vnor_status sync_stop(struct error *error) {
    sync_gather();
    sync_write();
    vnor_status status = sync_finish(error);
    event_del(&syncing.timer);
    return status;
}
