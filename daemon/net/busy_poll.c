#include "daemon/net/busy_poll.h"

#include "daemon/base/loop.h"
#include "proto/busy_poll.h"

static struct {
    struct busy_poll_backoff backoff;
    struct event timer;
    uint64_t until_ns; /* 0 unless the loop is polling */
} polling;

static void on_timer(evutil_socket_t none, short what, void *nothing) {
    (void)none, (void)what, (void)nothing;
    if (monotonic_ns() < polling.until_ns) {
        timer_set(&polling.timer, 0);
        return;
    }
    polling.until_ns = 0;
    busy_poll_record(&polling.backoff, false);
}

void busy_poll_start(void) {
    evtimer_assign(&polling.timer, event_loop.base, on_timer, NULL);
}

void busy_poll_after_request(void) {
    if (polling.until_ns)
        busy_poll_record(&polling.backoff, monotonic_ns() < polling.until_ns);
    if (busy_poll_is_due(&polling.backoff)) {
        polling.until_ns = monotonic_ns() + BUSY_POLL_LIMIT_NS;
        timer_set(&polling.timer, 0);
    } else if (polling.until_ns) {
        busy_poll_stop();
    }
}

void busy_poll_stop(void) {
    polling.until_ns = 0;
    event_del(&polling.timer);
}
