#include "daemon/subscriber.h"

#include "daemon/budget.h"
#include "daemon/limits.h"
#include "daemon/messages.h"

#include <stdlib.h>

enum {
    EVENTS_A_TURN = 128,
    TRACE_DELAY_NS = MS(10), /* lets status reads gather into one event */
    COMMIT_POLL_NS = MS(100),
};

struct subscriber {
    struct feed feed;
    struct connection *connection;
    struct host *host;
    uint64_t id;
    struct event timer;
    struct error end; /* follows the last event */
};

static void wake(struct feed *feed, const struct error *why) {
    struct subscriber *subscriber = (struct subscriber *)feed;
    if (why)
        subscriber->end = *why;
    timer_set(&subscriber->timer, feed->event_filter == WANTS_TRACE && !why ? TRACE_DELAY_NS : 0);
}

/* Takes the next notes, led by one for those that were dropped. Returns how many. */
static uint32_t take_events(struct feed *feed, struct chip_event events[1 + EVENTS_A_TURN]) {
    uint32_t lead = feed->dropped ? 1 : 0;
    uint32_t count = feed_peek(feed, events + lead, EVENTS_A_TURN);
    if (lead)
        events[0] = missed_event(feed->dropped, events[1].time_ns);
    feed_consume(feed, count);
    feed->dropped = 0;
    return lead + count;
}

static void send_events(struct subscriber *subscriber) {
    struct chip_event events[1 + EVENTS_A_TURN];
    uint32_t count = take_events(&subscriber->feed, events);
    struct arena arena = {.limit = MAX_REPLY_MEMORY};
    Vnor__Reply reply = VNOR__REPLY__INIT;
    reply.id = subscriber->id;
    reply.kind_case = VNOR__REPLY__KIND_EVENTS;
    reply.events = events_message(&arena, subscriber->host->device.part, events, count, 0);
    if (arena.exhausted)
        connection_doom(subscriber->connection);
    else
        connection_send(subscriber->connection, &reply, (struct bulk){0});
    arena_free(&arena);
}

void subscriber_flush(struct connection *connection) {
    struct subscriber *subscriber = connection->subscriber;
    if (!subscriber || connection->is_calling || connection_has_output(connection))
        return;
    /* Commit, then tell: the database has refused what the events may speak of. */
    if (subscriber->host->is_unsaved && !subscriber->end.status) {
        timer_set(&subscriber->timer, COMMIT_POLL_NS);
        return;
    }
    if (subscriber->feed.count)
        send_events(subscriber);
    connection_flush(connection);
    if (connection_has_output(connection))
        return;
    if (subscriber->feed.count)
        timer_set(&subscriber->timer, 0);
    else if (subscriber->end.status)
        connection_refuse(connection, subscriber->id, &subscriber->end);
}

static void on_timer(evutil_socket_t none, short what, void *connection) {
    (void)none, (void)what;
    subscriber_flush(connection);
}

vnor_status subscriber_start(struct connection *connection, struct host *host, uint64_t id,
                             enum event_filter event_filter, struct error *error) {
    if (host->journal.feed_count - host->journal.recording.is_connected >= MAX_SUBSCRIBERS)
        return fail(error, VNOR_E_LIMIT, "a chip has at most %d subscribers", MAX_SUBSCRIBERS);
    struct subscriber *subscriber = calloc(1, sizeof *subscriber);
    if (!subscriber)
        return no_memory(error);
    subscriber->feed.wake = wake;
    if (feed_start(&subscriber->feed, &host->journal, event_filter, error)) {
        free(subscriber);
        return error->status;
    }
    subscriber->connection = connection;
    subscriber->host = host_retain(host);
    subscriber->id = id;
    evtimer_assign(&subscriber->timer, server.base, on_timer, connection);
    connection->subscriber = subscriber;
    return VNOR_OK;
}

void subscriber_free(struct connection *connection) {
    struct subscriber *subscriber = connection->subscriber;
    if (!subscriber)
        return;
    event_del(&subscriber->timer);
    feed_stop(&subscriber->feed, &subscriber->host->journal);
    feed_free(&subscriber->feed);
    host_release(subscriber->host);
    free(subscriber);
    connection->subscriber = NULL;
}
