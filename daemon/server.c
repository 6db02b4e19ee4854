#include "daemon/server.h"

#include "daemon/budget.h"
#include "daemon/connection.h"
#include "daemon/linger.h"
#include "daemon/log.h"
#include "daemon/pulse.h"
#include "daemon/registry.h"
#include "daemon/shutdown.h"
#include "daemon/sync.h"
#include "daemon/worker.h"

struct server server;

void timer_set(struct event *timer, uint64_t delay_ns) {
    uint64_t delay_us = min_u64(delay_ns, SECONDS(3600)) / 1000 + (delay_ns % 1000 != 0);
    event_add(timer,
              &(struct timeval){.tv_sec = delay_us / MILLION, .tv_usec = delay_us % MILLION});
}

static struct event_base *new_event_base(void) {
    struct event_config *config = event_config_new();
    if (!config)
        return NULL;
    event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER | EVENT_BASE_FLAG_NOLOCK |
                                      EVENT_BASE_FLAG_NO_CACHE_TIME | EVENT_BASE_FLAG_IGNORE_ENV);
    struct event_base *base = event_base_new_with_config(config);
    event_config_free(config);
    return base;
}

static vnor_status host_stored_chip(void *context, const struct loaded_chip *chip,
                                    struct error *error) {
    (void)context;
    struct host *host = host_new(chip->name);
    if (!host) {
        memory_release(chip->memory);
        return no_memory(error);
    }
    registry_add(host);
    host_install(host, chip);
    return VNOR_OK;
}

vnor_status server_start(const char *state_folder, bool offers_direct, struct error *error) {
    server.offers_direct = offers_direct && pulse_start(error) == VNOR_OK;
    if (offers_direct && !server.offers_direct)
        log_line(LOG_WARNING, "the direct path is off, so clients are slower: %s", error->text);
    server.is_stopping = false;
    server.base = new_event_base();
    if (!server.base)
        return fail(error, VNOR_E_NO_MEMORY, "cannot make an event loop");
    memory_install_guard();
    sync_start();
    linger_start();
    if (store_open(state_folder, &server.store, error) ||
        store_load(server.store, host_stored_chip, NULL, error))
        return error->status;
    return worker_start(error);
}

static void retire(struct host *host, void *context) {
    (void)context;
    registry_remove(host);
}

vnor_status server_stop(struct error *error) {
    server.is_stopping = true;
    worker_drain();
    shutdown_chips();
    worker_stop();
    connections_close_all();
    vnor_status status = sync_stop(error);
    registry_each(retire, NULL);
    linger_stop();
    store_close(server.store);
    event_base_free(server.base);
    server = (struct server){0};
    return status;
}
