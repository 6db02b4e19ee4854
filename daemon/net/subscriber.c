#include "daemon/net/subscriber.h"

#include "daemon/base/budget.h"
#include "daemon/base/limits.h"
#include "daemon/requests/messages.h"

#include <assert.h>
#include <stdlib.h>

enum {
    EVENTS_PER_TURN = 128,
    TRACE_DELAY_NS = MS(10), /* This lets status reads merge into one event. */
    COMMIT_POLL_NS = MS(100),
};

struct subscriber {
    struct event_ring ring;
    struct connection *connection;
    struct instance *instance;
    uint64_t id;
    struct event timer;
    struct error end; /* If its status is set, it is sent after the last event. */
};

static void wake(struct event_ring *ring, const struct error *why) {
    struct subscriber *subscriber = CONTAINER_OF(ring, struct subscriber, ring);
    if (why)
        subscriber->end = *why;
    timer_set(&subscriber->timer, ring->event_filter == WANTS_TRACE && !why ? TRACE_DELAY_NS : 0);
}

/* Takes the next events from the ring, after a `missed` event if some were dropped. Returns how
 * many. */
static uint32_t take_events(struct event_ring *ring,
                            struct chip_event events[1 + EVENTS_PER_TURN]) {
    uint32_t lead = ring->dropped ? 1 : 0;
    uint32_t count = event_ring_peek(ring, events + lead, EVENTS_PER_TURN);
    if (lead)
        events[0] = missed_event(ring->dropped, events[1].time_ns);
    event_ring_consume(ring, count);
    ring->dropped = 0;
    return lead + count;
}

static void send_events(struct subscriber *subscriber) {
    struct chip_event events[1 + EVENTS_PER_TURN];
    uint32_t count = take_events(&subscriber->ring, events);
    struct arena arena = {.limit = MAX_REPLY_MEMORY};
    Vnor__Reply reply = VNOR__REPLY__INIT;
    reply.id = subscriber->id;
    reply.kind_case = VNOR__REPLY__KIND_EVENTS;
    reply.events = events_message(&arena, subscriber->instance->device.part, events, count, 0);
    if (arena.exhausted)
        connection_close_soon(subscriber->connection);
    else
        connection_send(subscriber->connection, &reply, (struct bulk){0});
    arena_free(&arena);
}

void subscriber_flush(struct connection *connection) {
    struct subscriber *subscriber = connection->subscriber;
    if (!subscriber || connection->client.has_request || connection_has_output(connection))
        return;
    /* The events wait, because they may report changes that the database has refused so far. */
    if (subscriber->instance->storage.is_unsaved && !subscriber->end.status) {
        timer_set(&subscriber->timer, COMMIT_POLL_NS);
        return;
    }
    if (subscriber->ring.count)
        send_events(subscriber);
    connection_flush(connection);
    if (connection_has_output(connection))
        return;
    if (subscriber->ring.count)
        timer_set(&subscriber->timer, 0);
    else if (subscriber->end.status)
        connection_refuse(connection, subscriber->id, &subscriber->end);
}

static void on_timer(evutil_socket_t none, short what, void *connection) {
    (void)none, (void)what;
    subscriber_flush(connection);
}

vnor_status subscriber_start(struct connection *connection, struct instance *instance, uint64_t id,
                             enum event_filter event_filter, struct error *error) {
    assert(!connection->subscriber);
    if (instance->event_log.ring_count - instance->event_log.trace.is_connected >= MAX_SUBSCRIBERS)
        return fail(error, VNOR_E_LIMIT, "a chip has at most %d subscribers", MAX_SUBSCRIBERS);
    struct subscriber *subscriber = calloc(1, sizeof *subscriber);
    if (!subscriber)
        return no_memory(error);
    subscriber->ring.wake = wake;
    if (event_ring_start(&subscriber->ring, &instance->event_log, event_filter, error)) {
        free(subscriber);
        return error->status;
    }
    subscriber->connection = connection;
    subscriber->instance = instance_ref(instance);
    subscriber->id = id;
    evtimer_assign(&subscriber->timer, event_loop.base, on_timer, connection);
    connection->subscriber = subscriber;
    return VNOR_OK;
}

void subscriber_free(struct connection *connection) {
    struct subscriber *subscriber = connection->subscriber;
    if (!subscriber)
        return;
    event_del(&subscriber->timer);
    event_ring_stop(&subscriber->ring, &subscriber->instance->event_log);
    event_ring_free(&subscriber->ring);
    instance_unref(subscriber->instance);
    free(subscriber);
    connection->subscriber = NULL;
}
