#include "daemon/eviction.h"

#include "daemon/liveness.h"
#include "daemon/log.h"
#include "daemon/sharing.h"
#include "daemon/visit.h"

#include <inttypes.h>
#include <unistd.h>

enum { CHECK_EVERY_NS = MS(100), ABANDONED_AFTER_NS = MS(2000) };

/* A stored chip is copied before its next task runs; see isolation.h. */
static void move_out_of_reach(struct host *host) {
    struct error error;
    int files[2];
    if (host->stored) {
        host->memory->is_exposed = true;
    } else if (memory_share_scratch(host->memory, files, &error)) {
        log_line(LOG_WARNING, "%s: that client can still reach the chip: %s", host->name,
                 error.text);
    } else {
        close(files[0]);
        close(files[1]);
    }
}

static void evict(struct host *host, const struct connection *client) {
    if (!sharing_seize(host, client->number))
        return;
    log_line(LOG_WARNING, "%s: client %" PRIu32 " (%s) has abandoned a call, which is ended",
             host->name, client->number, client->program);
    struct error ignored;
    visit_begin(host);
    visit_end(host, false, &ignored);
    if (!host->problem.status)
        move_out_of_reach(host);
    host->retry_ns = 0;
    timer_set(&host->timer, 0);
}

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
    if (!client || now_ns - host->stall.checked_ns < CHECK_EVERY_NS)
        return;
    host->stall.checked_ns = now_ns;
    if (is_abandoned(host, client, now_ns) && !TAILQ_EMPTY(&host->tasks) && !server.is_stopping)
        evict(host, client);
}
