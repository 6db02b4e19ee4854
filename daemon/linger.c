#include "daemon/linger.h"

#include "daemon/server.h"
#include "proto/spin.h"

static struct {
    struct spin spin;
    struct event timer;
    uint64_t until_ns; /* 0 unless it lingers */
} linger;

static void on_timer(evutil_socket_t none, short what, void *nothing) {
    (void)none, (void)what, (void)nothing;
    if (monotonic_ns() < linger.until_ns) {
        timer_set(&linger.timer, 0);
        return;
    }
    linger.until_ns = 0;
    spin_learn(&linger.spin, false);
}

void linger_start(void) {
    evtimer_assign(&linger.timer, server.base, on_timer, NULL);
}

void linger_after_request(void) {
    if (linger.until_ns)
        spin_learn(&linger.spin, monotonic_ns() < linger.until_ns);
    if (spin_is_due(&linger.spin)) {
        linger.until_ns = monotonic_ns() + SPIN_LIMIT_NS;
        timer_set(&linger.timer, 0);
    } else if (linger.until_ns) {
        linger_stop();
    }
}

void linger_stop(void) {
    linger.until_ns = 0;
    event_del(&linger.timer);
}
