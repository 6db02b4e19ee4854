#include "daemon/base/loop.h"

struct event_loop event_loop;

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

vnor_status event_loop_create(struct error *error) {
    event_loop = (struct event_loop){.base = new_event_base()};
    if (!event_loop.base)
        return fail(error, VNOR_E_NO_MEMORY, "cannot make an event loop");
    return VNOR_OK;
}

void event_loop_destroy(void) {
    event_base_free(event_loop.base);
    event_loop = (struct event_loop){0};
}

void timer_set(struct event *timer, uint64_t delay_ns) {
    uint64_t delay_us = min_u64(delay_ns, SECONDS(3600)) / 1000 + (delay_ns % 1000 != 0);
    event_add(timer,
              &(struct timeval){.tv_sec = delay_us / MILLION, .tv_usec = delay_us % MILLION});
}
