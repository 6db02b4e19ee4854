/* The event loop. Everything in the daemon runs on its thread, unless a comment says otherwise. */
#ifndef DAEMON_BASE_LOOP_H
#define DAEMON_BASE_LOOP_H

#include "lib/base/error.h"
#include "lib/base/time.h"
#include "proto/monotonic.h"

#include <event2/event.h>
#include <event2/event_struct.h>
#include <stddef.h>

struct event_loop {
    struct event_base *base;
    bool is_stopping; /* The loop has ended, so no timer fires and no socket is read any more. */
};

extern struct event_loop event_loop;

vnor_status event_loop_create(struct error *error);
void event_loop_destroy(void);

/* Starts or restarts a timer. A delay of more than an hour is shortened to an hour. Even with a
 * delay of 0, the loop polls the sockets before the timer fires. */
void timer_set(struct event *timer, uint64_t delay_ns);

/* Gives the struct of which `pointer` is the `member`. Callbacks use it to find their context. */
#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

#endif
