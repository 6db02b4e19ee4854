#include "daemon/chips/event_log.h"

#include "daemon/base/budget.h"
#include "daemon/base/limits.h"
#include "lib/chip/state.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static struct chip_event *event_ring_at(const struct event_ring *ring, uint32_t index) {
    return &ring->events[(ring->first + index) & (ring->capacity - 1)];
}

static bool is_finished_program(const struct chip_event *event) {
    return event->kind == VNOR_EVENT_FINISHED && event->code == OPERATION_PROGRAM;
}

struct chip_event missed_event(uint64_t count, uint64_t time_ns) {
    return (struct chip_event){
        .kind = VNOR_EVENT_MISSED, .count = count, .time_ns = time_ns, .block = NO_BLOCK};
}

/* Once a subscriber's ring is half full, only the last of a run of finished programs is kept, so
 * that a flood of them cannot push out the rare events. A trace's ring is never thinned out. */
static void thin_out_programs(struct event_ring *ring, const struct chip_event *next) {
    if (ring->event_filter == WANTS_TRACE || ring->count < ring->capacity / 2)
        return;
    struct chip_event *last = event_ring_at(ring, ring->count - 1),
                      *before = event_ring_at(ring, ring->count - 2);
    if (!is_finished_program(next) || !is_finished_program(last))
        return;
    if (before->kind == VNOR_EVENT_MISSED) {
        before->count++;
        ring->count--;
    } else {
        *last = missed_event(1, last->time_ns);
    }
}

static void drop_oldest(struct event_ring *ring) {
    const struct chip_event *oldest = event_ring_at(ring, 0);
    ring->dropped += oldest->kind == VNOR_EVENT_MISSED ? oldest->count : 1;
    event_ring_consume(ring, 1);
}

static void event_ring_add(struct event_ring *ring, const struct chip_event *event) {
    if (ring->count && event_merge_status(event_ring_at(ring, ring->count - 1), event))
        return;
    thin_out_programs(ring, event);
    if (ring->count == ring->capacity)
        drop_oldest(ring);
    assert(ring->count < ring->capacity);
    *event_ring_at(ring, ring->count++) = *event;
    if (ring->count == 1 && ring->wake)
        ring->wake(ring, NULL);
}

uint32_t event_ring_peek(const struct event_ring *ring, struct chip_event *events, uint32_t most) {
    uint32_t count = min_u64(ring->count, most);
    for (uint32_t i = 0; i < count; i++)
        events[i] = *event_ring_at(ring, i);
    return count;
}

void event_ring_consume(struct event_ring *ring, uint32_t count) {
    assert(count <= ring->count);
    ring->count -= count;
    /* An empty ring starts over, so that a subscriber that keeps up touches little of it. */
    ring->first = ring->count ? (ring->first + count) & (ring->capacity - 1) : 0;
}

static void update_event_filter(struct event_log *log) {
    const struct event_ring *ring;
    log->event_filter = WANTS_FINDINGS;
    LIST_FOREACH (ring, &log->rings, link)
        log->event_filter = max_u64(log->event_filter, ring->event_filter);
}

vnor_status event_ring_start(struct event_ring *ring, struct event_log *log,
                             enum event_filter event_filter, struct error *error) {
    uint32_t capacity = event_filter == WANTS_TRACE ? TRACE_EVENTS : WATCH_EVENTS;
    struct chip_event *events = budget_allocate(BUDGET_BUFFERS, capacity * sizeof *events, error);
    if (!events)
        return error->status;
    event_ring_stop(ring, log);
    event_ring_free(ring);
    *ring = (struct event_ring){.events = events,
                                .capacity = capacity,
                                .event_filter = event_filter,
                                .is_connected = true,
                                .wake = ring->wake};
    LIST_INSERT_HEAD(&log->rings, ring, link);
    log->ring_count++;
    update_event_filter(log);
    return VNOR_OK;
}

void event_ring_stop(struct event_ring *ring, struct event_log *log) {
    if (!ring->is_connected)
        return;
    ring->is_connected = false;
    LIST_REMOVE(ring, link);
    log->ring_count--;
    update_event_filter(log);
}

void event_ring_shrink(struct event_ring *ring) {
    uint32_t capacity = 1;
    while (capacity < ring->count)
        capacity *= 2;
    if (capacity >= ring->capacity)
        return;
    struct error ignored;
    struct chip_event *events =
        budget_allocate(BUDGET_BUFFERS, capacity * sizeof *events, &ignored);
    if (!events)
        return;
    event_ring_peek(ring, events, ring->count);
    event_ring_free(ring);
    ring->events = events;
    ring->capacity = capacity;
    ring->first = 0;
}

void event_ring_free(struct event_ring *ring) {
    assert(!ring->is_connected);
    budget_free(BUDGET_BUFFERS, ring->events, ring->capacity * sizeof *ring->events);
    ring->events = NULL;
}

static bool repeats(const struct chip_event *last, const struct chip_event *event) {
    return last->code == event->code && last->client == event->client &&
           last->address == event->address && last->data == event->data &&
           last->detail == event->detail && last->severity == event->severity &&
           last->stage == event->stage;
}

/* Each id has its own share of the list, so that a flood of one cannot hide the others. */
static struct finding_list list_of(struct kept_findings *findings) {
    return (struct finding_list){&findings->counts, findings->items, findings->capacity,
                                 FINDINGS_PER_ID, true};
}

static void keep_finding(struct kept_findings *findings, const struct chip_event *event) {
    uint32_t count = findings->counts.listed;
    if (count && repeats(&findings->items[count - 1], event)) {
        findings->items[count - 1].count++;
        return;
    }
    struct chip_event *grown =
        count == findings->capacity ? realloc(findings->items, (count + 1) * sizeof *grown) : NULL;
    if (grown) {
        findings->items = grown;
        findings->capacity++;
    }
    finding_list_add(list_of(findings), event);
}

/* Programs take any finding in a trace or a subscription for an error, so those get no other. */
void event_log_add(struct event_log *log, const struct chip_event *event) {
    struct event_ring *ring;
    if (event->kind == VNOR_EVENT_FINDING) {
        keep_finding(&log->findings, event);
        if (event->stage == FINDING_VERDICT || event_severity(event) != VNOR_SEVERITY_ERROR)
            return;
    }
    LIST_FOREACH (ring, &log->rings, link)
        if (event->kind < VNOR_EVENT_READ || ring->event_filter == WANTS_TRACE)
            event_ring_add(ring, event);
}

void event_log_copy_findings(const struct event_log *log, struct kept_findings *copy) {
    copy->counts = log->findings.counts;
    if (copy->counts.listed)
        memcpy(copy->items, log->findings.items, copy->counts.listed * sizeof *copy->items);
    finding_list_give_up(list_of(copy));
}

uint64_t event_log_error_count(const struct event_log *log) {
    const struct finding_counts *counts = &log->findings.counts;
    uint64_t count = counts->dropped[RANK_PENDING] + counts->dropped[VNOR_SEVERITY_ERROR];
    for (uint32_t i = 0; i < counts->listed; i++)
        count += event_severity(&log->findings.items[i]) == VNOR_SEVERITY_ERROR;
    return count;
}

void event_log_clear_findings(struct event_log *log) {
    free(log->findings.items);
    log->findings = (struct kept_findings){0};
}

void event_log_end(struct event_log *log, const struct error *why) {
    for (struct event_ring *ring; (ring = LIST_FIRST(&log->rings));) {
        event_ring_stop(ring, log);
        if (ring->wake)
            ring->wake(ring, why);
    }
}

void event_log_reset(struct event_log *log) {
    event_log_clear_findings(log);
    event_ring_stop(&log->trace, log);
    event_ring_free(&log->trace);
    log->trace = (struct event_ring){0};
}
