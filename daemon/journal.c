#include "daemon/journal.h"

#include "daemon/budget.h"
#include "daemon/limits.h"
#include "lib/chip/state.h"

#include <stdlib.h>
#include <string.h>

static struct chip_event *feed_at(const struct feed *feed, uint32_t index) {
    return &feed->events[(feed->first + index) & (feed->capacity - 1)];
}

static bool is_finished_program(const struct chip_event *event) {
    return event->kind == VNOR_EVENT_FINISHED && event->code == OPERATION_PROGRAM;
}

struct chip_event missed_event(uint64_t count, uint64_t time_ns) {
    return (struct chip_event){
        .kind = VNOR_EVENT_MISSED, .count = count, .time_ns = time_ns, .block = NO_BLOCK};
}

/* Of programs that follow each other, a subscriber that is far behind gets only the last. So their
 * flood cannot push out the rare events. */
static void thin_out_programs(struct feed *feed, const struct chip_event *next) {
    if (feed->event_filter == WANTS_TRACE || feed->count < feed->capacity / 2)
        return;
    struct chip_event *last = feed_at(feed, feed->count - 1),
                      *before = feed_at(feed, feed->count - 2);
    if (!is_finished_program(next) || !is_finished_program(last))
        return;
    if (before->kind == VNOR_EVENT_MISSED) {
        before->count++;
        feed->count--;
    } else {
        *last = missed_event(1, last->time_ns);
    }
}

static void drop_oldest(struct feed *feed) {
    const struct chip_event *oldest = feed_at(feed, 0);
    feed->dropped += oldest->kind == VNOR_EVENT_MISSED ? oldest->count : 1;
    feed_consume(feed, 1);
}

static void feed_add(struct feed *feed, const struct chip_event *event) {
    if (feed->count && event_merge_status(feed_at(feed, feed->count - 1), event))
        return;
    thin_out_programs(feed, event);
    if (feed->count == feed->capacity)
        drop_oldest(feed);
    *feed_at(feed, feed->count++) = *event;
    if (feed->count == 1 && feed->wake)
        feed->wake(feed, NULL);
}

uint32_t feed_peek(const struct feed *feed, struct chip_event *events, uint32_t most) {
    uint32_t count = min_u64(feed->count, most);
    for (uint32_t i = 0; i < count; i++)
        events[i] = *feed_at(feed, i);
    return count;
}

void feed_consume(struct feed *feed, uint32_t count) {
    feed->count -= count;
    /* An empty ring starts over, so that a subscriber that keeps up touches little of it. */
    feed->first = feed->count ? (feed->first + count) & (feed->capacity - 1) : 0;
}

static void update_interest(struct journal *journal) {
    const struct feed *feed;
    journal->event_filter = WANTS_FINDINGS;
    LIST_FOREACH (feed, &journal->feeds, link)
        journal->event_filter = max_u64(journal->event_filter, feed->event_filter);
}

vnor_status feed_start(struct feed *feed, struct journal *journal, enum event_filter event_filter,
                       struct error *error) {
    uint32_t capacity = event_filter == WANTS_TRACE ? TRACE_EVENTS : WATCH_EVENTS;
    struct chip_event *events = budget_allocate(BUDGET_BUFFERS, capacity * sizeof *events, error);
    if (!events)
        return error->status;
    feed_stop(feed, journal);
    feed_free(feed);
    *feed = (struct feed){.events = events,
                          .capacity = capacity,
                          .event_filter = event_filter,
                          .is_connected = true,
                          .wake = feed->wake};
    LIST_INSERT_HEAD(&journal->feeds, feed, link);
    journal->feed_count++;
    update_interest(journal);
    return VNOR_OK;
}

void feed_stop(struct feed *feed, struct journal *journal) {
    if (!feed->is_connected)
        return;
    feed->is_connected = false;
    LIST_REMOVE(feed, link);
    journal->feed_count--;
    update_interest(journal);
}

void feed_shrink(struct feed *feed) {
    uint32_t capacity = 1;
    while (capacity < feed->count)
        capacity *= 2;
    if (capacity >= feed->capacity)
        return;
    struct error ignored;
    struct chip_event *events =
        budget_allocate(BUDGET_BUFFERS, capacity * sizeof *events, &ignored);
    if (!events)
        return;
    feed_peek(feed, events, feed->count);
    feed_free(feed);
    feed->events = events;
    feed->capacity = capacity;
    feed->first = 0;
}

void feed_free(struct feed *feed) {
    budget_free(BUDGET_BUFFERS, feed->events, feed->capacity * sizeof *feed->events);
    feed->events = NULL;
}

static bool repeats(const struct chip_event *last, const struct chip_event *event) {
    return last->code == event->code && last->client == event->client &&
           last->address == event->address && last->data == event->data &&
           last->detail == event->detail;
}

/* Each id has its own share of the list, so that a flood of one cannot hide the others. */
static void keep_finding(struct journal *journal, const struct chip_event *event) {
    uint8_t *of_its_id = &journal->findings_by_id[violation_id(event->code)];
    uint32_t count = journal->finding_count;
    if (count && repeats(&journal->findings[count - 1], event)) {
        journal->findings[count - 1].count++;
        return;
    }
    struct chip_event *grown = *of_its_id < FINDINGS_PER_ID
                                   ? realloc(journal->findings, (count + 1) * sizeof *grown)
                                   : NULL;
    if (!grown) {
        journal->findings_dropped++;
        return;
    }
    journal->findings = grown;
    journal->findings[journal->finding_count++] = *event;
    ++*of_its_id;
}

void journal_add(struct journal *journal, const struct chip_event *event) {
    struct feed *feed;
    if (event->kind == VNOR_EVENT_FINDING)
        keep_finding(journal, event);
    LIST_FOREACH (feed, &journal->feeds, link)
        if (event->kind < VNOR_EVENT_READ || feed->event_filter == WANTS_TRACE)
            feed_add(feed, event);
}

void journal_clear_findings(struct journal *journal) {
    free(journal->findings);
    journal->findings = NULL;
    journal->finding_count = 0;
    journal->findings_dropped = 0;
    memset(journal->findings_by_id, 0, sizeof journal->findings_by_id);
}

void journal_end(struct journal *journal, const struct error *why) {
    for (struct feed *feed; (feed = LIST_FIRST(&journal->feeds));) {
        feed_stop(feed, journal);
        if (feed->wake)
            feed->wake(feed, why);
    }
}

void journal_free(struct journal *journal) {
    journal_clear_findings(journal);
    feed_free(&journal->recording);
}
