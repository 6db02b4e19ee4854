#include "daemon/eviction.h"

#include "daemon/liveness.h"
#include "daemon/log.h"
#include "daemon/sharing.h"
#include "daemon/visit.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum { CHECK_EVERY_NS = MS(100), ABANDONED_AFTER_NS = MS(2000) };

struct eviction {
    struct chore chore;
    struct host *host;
    uint32_t client;
    struct chip_copy *copy;
    struct loaded_chip moved;
    struct error error; /* why the chip stays in its old memory */
    bool has_frozen;
};

/* ---- Moving the chip ---- */

static void move_scratch_chip(struct eviction *eviction) {
    int files[2];
    if (memory_share_scratch(eviction->host->memory, files, &eviction->error))
        return;
    close(files[0]);
    close(files[1]);
}

/* Takes the chip over, and returns whether the worker has to give it new files. */
static bool take_over(struct chore *chore) {
    struct eviction *eviction = (struct eviction *)chore;
    struct host *host = eviction->host;
    const struct connection *client = sharing_obstacle(host);
    if (!client || client->number != eviction->client || !sharing_seize(host, client->number))
        return false;
    log_line(LOG_WARNING, "%s: client %" PRIu32 " (%s) has abandoned a call, and loses the bus",
             host->name, client->number, client->program);
    struct error ignored;
    visit_begin(host);
    if (!host->stored)
        move_scratch_chip(eviction);
    else if (!(eviction->copy = host_copy(host)))
        fail(&eviction->error, VNOR_E_NO_MEMORY, "the daemon is out of memory");
    visit_end(host, false, &ignored);
    host->retry_ns = 0;
    host->is_frozen = eviction->has_frozen = eviction->copy && !host->problem.status;
    return host->is_frozen;
}

static void write_files(struct chore *chore) {
    struct eviction *eviction = (struct eviction *)chore;
    store_replace(server.store, eviction->host->stored, eviction->copy, &eviction->moved,
                  &eviction->error);
}

static void adopt_files(struct host *host, const struct loaded_chip *moved) {
    memory_release(host->memory);
    host->stored = moved->stored;
    host->memory = moved->memory;
    device_set_memory(&host->device, host->device.part, host->chip.nv.config.unstable,
                      host->memory->cells.bytes,
                      host->memory->metadata.bytes + METADATA_AUX_OFFSET);
}

static void finish(struct chore *chore) {
    struct eviction *eviction = (struct eviction *)chore;
    struct host *host = eviction->host;
    if (eviction->error.status)
        log_line(LOG_WARNING, "%s: that client can still reach the chip's memory: %s", host->name,
                 eviction->error.text);
    else if (eviction->has_frozen)
        adopt_files(host, &eviction->moved);
    if (eviction->has_frozen)
        host->is_frozen = false;
    host->stall = (struct stall){.since_ns = host->stall.since_ns};
    timer_set(&host->timer, 0);
    host_release(host);
    free(eviction->copy);
    free(eviction);
}

/* ---- Telling an abandoned call from a slow one ---- */

static bool is_abandoned(struct host *host, const struct connection *client, uint64_t now_ns) {
    struct stall *stall = &host->stall;
    uint64_t device_ns = chip_now(&host->live->chip);
    if (client->number != stall->client || device_ns != stall->device_ns ||
        stall->alive_ns < stall->since_ns || liveness_is_stopped(client))
        stall->alive_ns = now_ns;
    stall->client = client->number;
    stall->device_ns = device_ns;
    return now_ns - stall->alive_ns >= ABANDONED_AFTER_NS;
}

void eviction_consider(struct host *host) {
    uint64_t now_ns = monotonic_ns();
    const struct connection *client = sharing_obstacle(host);
    if (!client || host->stall.is_evicting || now_ns - host->stall.checked_ns < CHECK_EVERY_NS)
        return;
    host->stall.checked_ns = now_ns;
    if (!is_abandoned(host, client, now_ns) || TAILQ_EMPTY(&host->tasks) || server.is_stopping)
        return;
    struct eviction *eviction = malloc(sizeof *eviction);
    if (!eviction)
        return;
    *eviction =
        (struct eviction){.chore = {.prepare = take_over, .work = write_files, .done = finish},
                          .host = host_retain(host),
                          .client = client->number};
    host->stall.is_evicting = true;
    worker_submit(&eviction->chore);
}
