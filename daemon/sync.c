#include "daemon/sync.h"

#include "daemon/isolation.h"
#include "daemon/log.h"
#include "daemon/registry.h"
#include "daemon/worker.h"

#define SYNC_DELAY_NS SECONDS(10)

static struct {
    struct event timer;
    struct chore chore, log_chore;
    bool is_due; /* the timer runs, or the chore waits */
    bool log_chore_waits;
    bool log_is_stuck; /* the last attempt has not emptied the log */
    /* The chips of the sync that is under way. Only a chore can take a stored chip away. */
    struct host *changed, *unchanged, *exposed;
    struct error failure;      /* the first of the sync that is under way */
    struct error file_failure; /* the first on a chip's file that no client has been told of */
} syncing;

static void start_timer(void) {
    if (!syncing.is_due)
        timer_set(&syncing.timer, SYNC_DELAY_NS);
    syncing.is_due = true;
}

void sync_soon(struct host *host) {
    host->is_unsynced = true;
    if (host->stored)
        start_timer();
}

static void note_failure(struct error *first, const struct error *error) {
    log_line(LOG_ERR, "%s", error->text);
    if (!first->status)
        *first = *error;
}

static void push(struct host **list, struct host *host) {
    host->next_to_sync = *list;
    *list = host;
}

static struct host *pop(struct host **list) {
    struct host *host = *list;
    if (host)
        *list = host->next_to_sync;
    return host;
}

static void gather(struct host *host, void *context) {
    (void)context;
    if (!host->stored || host->problem.status)
        return;
    /* A direct client's programs may not have been announced yet. */
    bool has_changed = host->is_unsynced || host->live;
    struct error error;
    host->is_unsynced = false;
    if (host->is_unsaved && host_save(host, &error)) {
        note_failure(&syncing.failure, &error);
        sync_soon(host);
    }
    if (host->memory->is_used_while_exposed) {
        isolation_begin(host);
        push(&syncing.exposed, host);
    } else {
        push(has_changed ? &syncing.changed : &syncing.unchanged, host);
    }
}

void sync_gather(void) {
    syncing.failure.status = VNOR_OK;
    registry_each(gather, NULL);
}

static bool note_result(const struct host *host, vnor_status status, struct error *error,
                        struct error *first) {
    if (status == VNOR_OK)
        return true;
    error_prefix(error, "cannot sync %s", host->name);
    note_failure(first, error);
    return false;
}

static bool write_chip(const struct host *host) {
    struct error error;
    return note_result(host, store_sync_chip(server.store, host->stored, host->memory, &error),
                       &error, &syncing.file_failure);
}

/* What an earlier sync wrote is not safe if its file has gone since. */
static bool check_chip(const struct host *host) {
    struct error error;
    return note_result(host, store_check_chip(server.store, host->stored, host->memory, &error),
                       &error, &syncing.file_failure);
}

/* The copy is a sync too. If it fails, the old files are written, but they are not called safe. */
static void isolate_chip(const struct host *host) {
    struct error error;
    if (!note_result(host, store_isolate(server.store, host->stored, host->memory, &error), &error,
                     &syncing.failure))
        write_chip(host);
}

static void keep_only_failures(struct host **link, bool (*succeeds)(const struct host *)) {
    while (*link) {
        if (succeeds(*link))
            pop(link);
        else
            link = &(*link)->next_to_sync;
    }
}

void sync_write(void) {
    keep_only_failures(&syncing.changed, write_chip);
    keep_only_failures(&syncing.unchanged, check_chip);
    for (const struct host *host = syncing.exposed; host; host = host->next_to_sync)
        isolate_chip(host);
    struct error error;
    if (store_sync(server.store, &error))
        note_failure(&syncing.failure, &error);
}

/* A chip whose files are gone could keep nothing that it acknowledged. Others are tried again. */
static void review_failed(struct host *host) {
    struct error problem;
    sync_soon(host);
    if (!host->problem.status &&
        store_check_chip(server.store, host->stored, host->memory, &problem)) {
        host_break(host, &problem);
        timer_set(&host->timer, 0); /* to end its tasks */
    }
}

/* If an outside reader or a full disk has kept the log from being emptied, periodic syncs go on
 * trying, so that it shrinks even if no chip changes again. */
static void review_log(void) {
    syncing.log_is_stuck = store_needs_sync(server.store);
    if (syncing.log_is_stuck)
        start_timer();
}

static void review(void) {
    struct host *host;
    while ((host = pop(&syncing.changed)) || (host = pop(&syncing.unchanged)))
        review_failed(host);
    while ((host = pop(&syncing.exposed))) {
        isolation_end(host);
        if (host->memory->is_exposed)
            review_failed(host);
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

/* ---- Emptying the log ---- */

static bool prepare_log(struct chore *chore) {
    (void)chore;
    return store_needs_sync(server.store);
}

static void work_log(struct chore *chore) {
    (void)chore;
    struct error error;
    if (store_sync(server.store, &error))
        log_line(LOG_ERR, "%s", error.text);
}

static void end_log(struct chore *chore) {
    (void)chore;
    syncing.log_chore_waits = false;
    review_log();
}

void sync_log_if_needed(void) {
    if (syncing.log_chore_waits || syncing.log_is_stuck || server.is_stopping ||
        !store_needs_sync(server.store))
        return;
    syncing.log_chore_waits = true;
    worker_submit(&syncing.log_chore);
}

/* ---- The periodic sync ---- */

static bool prepare_periodic(struct chore *chore) {
    (void)chore;
    syncing.is_due = false;
    sync_gather();
    return true;
}

static void work_periodic(struct chore *chore) {
    (void)chore;
    sync_write();
}

static void end_periodic(struct chore *chore) {
    (void)chore;
    review();
}

static void on_timer(evutil_socket_t none, short what, void *nothing) {
    (void)none, (void)what, (void)nothing;
    worker_submit(&syncing.chore);
}

void sync_start(void) {
    syncing.chore =
        (struct chore){.prepare = prepare_periodic, .work = work_periodic, .done = end_periodic};
    syncing.log_chore = (struct chore){.prepare = prepare_log, .work = work_log, .done = end_log};
    syncing.is_due = syncing.log_is_stuck = false;
    evtimer_assign(&syncing.timer, server.base, on_timer, NULL);
}

vnor_status sync_stop(struct error *error) {
    sync_gather();
    sync_write();
    vnor_status status = sync_finish(error);
    event_del(&syncing.timer);
    return status;
}
