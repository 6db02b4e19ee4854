/* A chip's event log keeps its findings, and copies its events to the rings of its trace
 * and its subscribers. All of these are bounded. */
#ifndef DAEMON_CHIPS_EVENT_LOG_H
#define DAEMON_CHIPS_EVENT_LOG_H

#include "lib/base/error.h"
#include "lib/report/breakpoint.h"
#include "lib/report/finding_list.h"

#include <sys/queue.h>

/* A ring buffer of events, which drops the oldest when it is full. */
struct event_ring {
    LIST_ENTRY(event_ring) link;
    struct chip_event *events;
    uint32_t capacity; /* a power of two */
    uint32_t first, count;
    uint64_t dropped;
    enum event_filter event_filter;
    bool is_connected; /* It gets the log's new events. */
    /* This is optional. It is called with NULL when an event comes into the empty ring, and with
     * the reason when the log disconnects the ring. */
    void (*wake)(struct event_ring *ring, const struct error *why);
};

struct kept_findings {
    struct finding_counts counts;
    struct chip_event *items;
    uint32_t capacity;
};

struct event_log {
    LIST_HEAD(, event_ring) rings; /* those that are connected */
    unsigned ring_count;
    enum event_filter event_filter; /* the widest filter of any connected ring */
    struct event_ring trace;        /* the trace that clients fetch with a request */

    struct kept_findings findings;
    struct breakpoint *breakpoint; /* that of the request whose task is running, or NULL */
};

void event_log_add(struct event_log *log, const struct chip_event *event);
/* Copies the findings as they stand now, with the pending ones as errors. The caller sets `items`
 * and `capacity`, which must be enough for all that the log lists. */
void event_log_copy_findings(const struct event_log *log, struct kept_findings *copy);
/* Counts the errors, with those that are pending or dropped. */
uint64_t event_log_error_count(const struct event_log *log);
void event_log_clear_findings(struct event_log *log);
/* Disconnects every ring, and tells it why. */
void event_log_end(struct event_log *log, const struct error *why);
/* Drops the findings and the trace. Other rings are their owners' to free. */
void event_log_reset(struct event_log *log);

/* Gives a ring a new, empty buffer, and connects it. A failure leaves the ring as it was. */
vnor_status event_ring_start(struct event_ring *ring, struct event_log *log,
                             enum event_filter event_filter, struct error *error);
/* Disconnects a ring, if it is connected. It keeps the events that it has. */
void event_ring_stop(struct event_ring *ring, struct event_log *log);
/* Frees the room that a stopped ring does not need, if it can. */
void event_ring_shrink(struct event_ring *ring);
void event_ring_free(struct event_ring *ring);
/* Copies up to `most` of the oldest events, and returns how many. */
uint32_t event_ring_peek(const struct event_ring *ring, struct chip_event *events, uint32_t most);
/* Removes the `count` oldest events. */
void event_ring_consume(struct event_ring *ring, uint32_t count);

/* Returns the event that stands for `count` dropped events. */
struct chip_event missed_event(uint64_t count, uint64_t time_ns);

#endif
