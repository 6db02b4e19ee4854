#include "daemon/host.h"

#include "daemon/budget.h"
#include "daemon/connection.h"
#include "daemon/endurance.h"
#include "daemon/log.h"
#include "daemon/schedule.h"
#include "daemon/sharing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void on_timer(evutil_socket_t none, short what, void *host) {
    (void)none, (void)what;
    schedule_run(host);
}

/* A note's client is one that has the chip open, or has just had. */
static void on_event(void *context, const struct chip_event *event) {
    struct host *host = context;
    struct chip_event stamped = *event;
    const struct connection *connection = connection_find(event->client);
    stamped.pid = connection ? connection->pid : 0;
    journal_add(&host->journal, &stamped);
}

struct host *host_new(const char *name) {
    struct host *host = calloc(1, sizeof *host);
    if (!host)
        return NULL;
    snprintf(host->name, sizeof host->name, "%s", name);
    host->references = 1;
    host->device = (struct device){.chip = &host->chip, .listen = on_event, .context = host};
    TAILQ_INIT(&host->tasks);
    evtimer_assign(&host->timer, server.base, on_timer, host);
    return host;
}

struct host *host_retain(struct host *host) {
    host->references++;
    return host;
}

void host_release(struct host *host) {
    if (!host || --host->references)
        return;
    event_del(&host->timer);
    journal_free(&host->journal);
    shelf_free(&host->shelf);
    endurance_free(host->endurance);
    free(host);
}

size_t chip_footprint(const struct chip_config *config) {
    return config_cells_size(config) + config_aux_size(config);
}

static void release_memory(struct host *host) {
    sharing_end(host);
    if (host->memory && host->scratch_owner)
        budget_return(BUDGET_SCRATCH, chip_footprint(&host->chip.nv.config));
    memory_release(host->memory);
    host->memory = NULL;
}

void host_break(struct host *host, const struct error *problem) {
    host->problem = *problem;
    host->has_lost_data = host->stored && host->memory;
    error_prefix(&host->problem, "chip %s is out of service", host->name);
    log_line(LOG_ERR, "%s", host->problem.text);
    sharing_end(host);
    journal_end(&host->journal, &host->problem);
}

void host_install(struct host *host, const struct loaded_chip *chip) {
    const struct chip_config *config = &chip->record.nv.config;
    release_memory(host);
    host->stored = chip->stored;
    host->memory = chip->memory;
    host->problem.status = VNOR_OK;
    host->has_lost_data = false;
    host->chip.nv = chip->record.nv;
    host->history = chip->record.history;
    host->is_unsaved = false;
    host->is_unsynced = true; /* the last daemon may have died before it synced */
    host->device.part = config->endurance ? &parts[config->part] : NULL;
    if (!chip->memory) {
        host_break(host, &chip->problem);
        return;
    }
    uint8_t *metadata = chip->memory->metadata.bytes;
    device_set_memory(&host->device, &parts[config->part], config->unstable,
                      chip->memory->cells.bytes, metadata + METADATA_AUX_OFFSET);
    memcpy(host->metadata_header, metadata, sizeof host->metadata_header);
    chip_start(&host->chip, metadata_counters(metadata));
    host->operations_seen = host->chip.bus.counters.operations;
    host->clock = (struct real_clock){monotonic_ns(), chip_now(&host->chip), config->speed};
    if (host_has_real_clock(host) && chip_next_deadline(&host->chip) != NEVER)
        timer_set(&host->timer, 0);
}

void host_retire(struct host *host) {
    if (server.is_stopping)
        fail(&host->problem, VNOR_E_CONNECTION, "the daemon is stopping");
    else
        fail(&host->problem, VNOR_E_NOT_FOUND, "chip %s has been deleted", host->name);
    host->is_deleted = true;
    host->is_frozen = false;
    host->stored = NULL;
    release_memory(host);
    if (host->scratch_owner)
        LIST_REMOVE(host, of_scratch_owner);
    host->scratch_owner = NULL;
    journal_end(&host->journal, &host->problem);
}

void host_update_metadata(struct host *host) {
    uint8_t *metadata = host->memory->metadata.bytes;
    memcpy(metadata, host->metadata_header, sizeof host->metadata_header);
    *metadata_counters(metadata) = host->chip.bus.counters;
}

vnor_status host_save(struct host *host, struct error *error) {
    if (host->stored &&
        store_save(server.store, host->stored, &host->chip.nv, &host->history, error))
        return error_prefix(error, "cannot save the state of %s", host->name);
    host->is_unsaved = false;
    host->saved_ns = monotonic_ns();
    return VNOR_OK;
}

struct chip_copy *host_copy(const struct host *host) {
    const struct chip_config *config = &host->chip.nv.config;
    struct chip_copy *copy = copy_allocate(config);
    if (!copy)
        return NULL;
    copy->record = (struct chip_record){.nv = host->chip.nv, .history = host->history};
    copy->counters = host->chip.bus.counters;
    memcpy(copy->cells, host->device.cells, config_cells_size(config));
    memcpy(copy->aux, host->device.extended, config_aux_size(config));
    return copy;
}
