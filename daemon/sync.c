#include "daemon/sync.h"

#include "daemon/log.h"
#include "daemon/registry.h"
#include "daemon/worker.h"

#define SYNC_DELAY_NS SECONDS(10)

static struct {
    struct event timer;
    struct chore chore;
    bool is_due;        /* the timer runs, or the chore waits */
    struct host *hosts; /* to be written; only a chore can take a stored chip away */
    struct error failure;
} syncing;

void sync_soon(struct host *host) {
    host->is_unsynced = true;
    if (syncing.is_due || !host->stored)
        return;
    syncing.is_due = true;
    timer_set(&syncing.timer, SYNC_DELAY_NS);
}

static void note_failure(struct error error) {
    log_line(LOG_ERR, "%s", error.text);
    if (!syncing.failure.status)
        syncing.failure = error;
}

/* A direct client's programs may not have been announced yet. */
static void gather(struct host *host, void *context) {
    (void)context;
    if (!host->stored || host->problem.status || !(host->is_unsynced || host->live))
        return;
    struct error error;
    host->is_unsynced = false;
    if (host->is_unsaved && host_save(host, &error)) {
        note_failure(error);
        sync_soon(host);
    }
    host->next_to_sync = syncing.hosts;
    syncing.hosts = host;
}

void sync_gather(void) {
    registry_each(gather, NULL);
}

static bool write_chip(const struct host *host) {
    struct error error;
    if (store_sync_chip(server.store, host->stored, host->memory, &error) == VNOR_OK)
        return true;
    error_prefix(&error, "cannot sync %s", host->name);
    note_failure(error);
    return false;
}

/* Leaves the chips that have failed on the list. */
void sync_write(void) {
    for (struct host **link = &syncing.hosts, *host; (host = *link);) {
        if (write_chip(host))
            *link = host->next_to_sync;
        else
            link = &host->next_to_sync;
    }
    struct error error;
    if (store_sync(server.store, &error))
        note_failure(error);
}

/* A chip whose files are gone could keep nothing that it acknowledged. Others are tried again. */
static void review_failed(void) {
    for (struct host *host; (host = syncing.hosts);) {
        struct error problem;
        syncing.hosts = host->next_to_sync;
        sync_soon(host);
        if (!host->problem.status &&
            store_check_chip(server.store, host->stored, host->memory, &problem)) {
            host_break(host, &problem);
            timer_set(&host->timer, 0); /* to end its tasks */
        }
    }
}

vnor_status sync_finish(struct error *error) {
    review_failed();
    *error = syncing.failure;
    syncing.failure.status = VNOR_OK;
    return error->status;
}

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
    review_failed();
}

static void on_timer(evutil_socket_t none, short what, void *nothing) {
    (void)none, (void)what, (void)nothing;
    worker_submit(&syncing.chore);
}

void sync_start(void) {
    syncing.chore =
        (struct chore){.prepare = prepare_periodic, .work = work_periodic, .done = end_periodic};
    syncing.is_due = false;
    evtimer_assign(&syncing.timer, server.base, on_timer, NULL);
}

vnor_status sync_stop(struct error *error) {
    sync_gather();
    sync_write();
    vnor_status status = sync_finish(error);
    event_del(&syncing.timer);
    return status;
}
