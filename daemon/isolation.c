#include "daemon/isolation.h"

#include "daemon/log.h"
#include "daemon/schedule.h"
#include "daemon/worker.h"

#include <stdlib.h>

struct isolation {
    struct chore chore; /* first, so that a pointer to it is one to the whole */
    LIST_ENTRY(isolation) link;
    struct host *host;
    bool has_begun;
};

static LIST_HEAD(, isolation) pending;

static void thaw(struct host *host) {
    host->is_frozen = false;
    timer_set(&host->timer, 0);
}

void isolation_begin(struct host *host) {
    host->is_frozen = true;
}

void isolation_end(struct host *host) {
    struct chip_memory *memory = host->memory;
    device_set_memory(&host->device, host->device.part, host->chip.nv.config.unstable,
                      memory->cells.bytes, memory->metadata.bytes + METADATA_AUX_OFFSET);
    memory->is_used_while_exposed = memory->is_exposed;
    thaw(host);
}

static bool is_needed(const struct host *host) {
    return !host->problem.status && host->memory->is_exposed &&
           !host->memory->is_used_while_exposed;
}

/* The chip may have been restored or deleted while the chore waited. */
static bool prepare(struct chore *chore) {
    struct isolation *isolation = (struct isolation *)chore;
    isolation->has_begun = is_needed(isolation->host);
    if (isolation->has_begun)
        isolation_begin(isolation->host);
    return isolation->has_begun;
}

static void work(struct chore *chore) {
    const struct host *host = ((struct isolation *)chore)->host;
    struct error error;
    if (store_isolate(server.store, host->stored, host->memory, &error))
        log_line(LOG_WARNING, "%s: %s", host->name, error.text);
}

static void done(struct chore *chore) {
    struct isolation *isolation = (struct isolation *)chore;
    if (isolation->has_begun)
        isolation_end(isolation->host);
    else
        thaw(isolation->host);
    LIST_REMOVE(isolation, link);
    host_release(isolation->host);
    free(isolation);
}

static bool is_pending(const struct host *host) {
    const struct isolation *isolation;
    LIST_FOREACH (isolation, &pending, link)
        if (isolation->host == host)
            return true;
    return false;
}

static bool submit(struct host *host) {
    struct isolation *isolation = malloc(sizeof *isolation);
    if (!isolation)
        return false;
    *isolation = (struct isolation){.chore = {.prepare = prepare, .work = work, .done = done},
                                    .host = host_retain(host)};
    LIST_INSERT_HEAD(&pending, isolation, link);
    worker_submit(&isolation->chore);
    return true;
}

bool isolation_delays(struct host *host) {
    if (!is_needed(host) || TAILQ_EMPTY(&host->tasks) || server.is_stopping)
        return false;
    host->retry_ns = 0; /* Otherwise the scheduler would take the wait for a stopped client's. */
    /* Without memory for the chore, the scheduler's next attempt comes here again. */
    host->is_frozen = is_pending(host) || submit(host);
    return true;
}
