#include "daemon/journal.h"

#include "daemon/budget.h"
#include "daemon/limits.h"
#include "lib/state.h"

#include <stdlib.h>
#include <string.h>

static struct note *feed_at(const struct feed *feed, uint32_t index) {
    return &feed->notes[(feed->first + index) & (feed->capacity - 1)];
}

static bool is_finished_program(const struct note *note) {
    return note->kind == NOTE_FINISHED && note->code == OPERATION_PROGRAM;
}

struct note missed_note(uint64_t count, uint64_t time_ns) {
    return (struct note){
        .kind = NOTE_MISSED, .count = count, .time_ns = time_ns, .block = NO_BLOCK};
}

/* Of programs that follow each other, a subscriber that is far behind gets only the last. So their
 * flood cannot push out the rare events. */
static void thin_out_programs(struct feed *feed, const struct note *next) {
    if (feed->interest == WANTS_TRACE || feed->count < feed->capacity / 2)
        return;
    struct note *last = feed_at(feed, feed->count - 1), *before = feed_at(feed, feed->count - 2);
    if (!is_finished_program(next) || !is_finished_program(last))
        return;
    if (before->kind == NOTE_MISSED) {
        before->count++;
        feed->count--;
    } else {
        *last = missed_note(1, last->time_ns);
    }
}

static void drop_oldest(struct feed *feed) {
    const struct note *oldest = feed_at(feed, 0);
    feed->dropped += oldest->kind == NOTE_MISSED ? oldest->count : 1;
    feed_consume(feed, 1);
}

static void feed_add(struct feed *feed, const struct note *note) {
    if (feed->count && note_merge_status(feed_at(feed, feed->count - 1), note))
        return;
    thin_out_programs(feed, note);
    if (feed->count == feed->capacity)
        drop_oldest(feed);
    *feed_at(feed, feed->count++) = *note;
    if (feed->count == 1 && feed->wake)
        feed->wake(feed, NULL);
}

uint32_t feed_peek(const struct feed *feed, struct note *notes, uint32_t most) {
    uint32_t count = smaller(feed->count, most);
    for (uint32_t i = 0; i < count; i++)
        notes[i] = *feed_at(feed, i);
    return count;
}

void feed_consume(struct feed *feed, uint32_t count) {
    feed->count -= count;
    /* An empty ring starts over, so that a subscriber that keeps up touches little of it. */
    feed->first = feed->count ? (feed->first + count) & (feed->capacity - 1) : 0;
}

static void update_interest(struct journal *journal) {
    const struct feed *feed;
    journal->interest = WANTS_FINDINGS;
    LIST_FOREACH (feed, &journal->feeds, link)
        journal->interest = larger(journal->interest, feed->interest);
}

vnor_status feed_start(struct feed *feed, struct journal *journal, enum interest interest,
                       struct error *error) {
    uint32_t capacity = interest == WANTS_TRACE ? TRACE_EVENTS : WATCH_EVENTS;
    struct note *notes = budget_allocate(BUDGET_BUFFERS, capacity * sizeof *notes, error);
    if (!notes)
        return error->status;
    feed_stop(feed, journal);
    feed_free(feed);
    *feed = (struct feed){.notes = notes,
                          .capacity = capacity,
                          .interest = interest,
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
    struct note *notes = budget_allocate(BUDGET_BUFFERS, capacity * sizeof *notes, &ignored);
    if (!notes)
        return;
    feed_peek(feed, notes, feed->count);
    feed_free(feed);
    feed->notes = notes;
    feed->capacity = capacity;
    feed->first = 0;
}

void feed_free(struct feed *feed) {
    budget_free(BUDGET_BUFFERS, feed->notes, feed->capacity * sizeof *feed->notes);
    feed->notes = NULL;
}

static bool repeats(const struct note *last, const struct note *note) {
    return last->code == note->code && last->client == note->client &&
           last->address == note->address && last->data == note->data &&
           last->detail == note->detail;
}

/* Each id has its own share of the list, so that a flood of one cannot hide the others. */
static void keep_finding(struct journal *journal, const struct note *note) {
    uint8_t *of_its_id = &journal->findings_by_id[mistake_id(note->code)];
    uint32_t count = journal->finding_count;
    if (count && repeats(&journal->findings[count - 1], note)) {
        journal->findings[count - 1].count++;
        return;
    }
    struct note *grown = *of_its_id < FINDINGS_PER_ID
                             ? realloc(journal->findings, (count + 1) * sizeof *grown)
                             : NULL;
    if (!grown) {
        journal->findings_dropped++;
        return;
    }
    journal->findings = grown;
    journal->findings[journal->finding_count++] = *note;
    ++*of_its_id;
}

void journal_add(struct journal *journal, const struct note *note) {
    struct feed *feed;
    if (note->kind == NOTE_FINDING)
        keep_finding(journal, note);
    LIST_FOREACH (feed, &journal->feeds, link)
        if (note->kind < NOTE_READ || feed->interest == WANTS_TRACE)
            feed_add(feed, note);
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
