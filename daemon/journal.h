/* Where a chip's notes go: its findings, its recording and its subscribers. All are bounded. */
#ifndef DAEMON_JOURNAL_H
#define DAEMON_JOURNAL_H

#include "lib/base/error.h"
#include "lib/report/event.h"

#include <sys/queue.h>

/* A ring of notes that drops the oldest. */
struct feed {
    LIST_ENTRY(feed) link;
    struct chip_event *events;
    uint32_t capacity; /* a power of two */
    uint32_t first, count;
    uint64_t dropped;
    enum event_filter event_filter;
    bool is_connected;
    /* For a subscriber: it has its first note; or, with `why`, it will get no more. */
    void (*wake)(struct feed *feed, const struct error *why);
};

struct journal {
    LIST_HEAD(, feed) feeds;
    unsigned feed_count;
    enum event_filter event_filter; /* the widest of theirs */
    struct feed recording;

    struct chip_event *findings;
    uint32_t finding_count;
    uint64_t findings_dropped;
    uint8_t findings_by_id[FINDING_ID_COUNT];
};

void journal_add(struct journal *journal, const struct chip_event *event);
void journal_clear_findings(struct journal *journal);
/* Disconnects every feed. */
void journal_end(struct journal *journal, const struct error *why);
void journal_free(struct journal *journal);

/* Gives a feed a new, empty ring, and connects it. */
vnor_status feed_start(struct feed *feed, struct journal *journal, enum event_filter event_filter,
                       struct error *error);
/* It keeps the notes that it has. */
void feed_stop(struct feed *feed, struct journal *journal);
/* Gives back the room that a stopped feed does not need, if it can. */
void feed_shrink(struct feed *feed);
void feed_free(struct feed *feed);
/* Copies up to `most` of the oldest notes, and returns how many. */
uint32_t feed_peek(const struct feed *feed, struct chip_event *events, uint32_t most);
void feed_consume(struct feed *feed, uint32_t count);

/* Stands for `count` notes that were dropped. */
struct chip_event missed_event(uint64_t count, uint64_t time_ns);

#endif
