#include "recording/activity.h"

#include "store/files/io.h"

#include <stdlib.h>
#include <string.h>

enum { COLUMN_SPANS = 2 * ACTIVITY_ROWS, GRID_SPANS = ACTIVITY_COLUMNS * COLUMN_SPANS };

vnor_status activity_begin(struct activity *activity, const struct part *part,
                           struct error *error) {
    *activity = (struct activity){.spans = calloc(GRID_SPANS, sizeof *activity->spans)};
    while ((part->info.size + part->info.extended_size - 1) >> activity->row_shift >= ACTIVITY_ROWS)
        activity->row_shift++;
    return activity->spans ? VNOR_OK : fail_no_memory(error);
}

static void merge(struct activity_span *into, const struct activity_span *other) {
    if (!into->first_operation) {
        *into = *other;
    } else if (other->first_operation) {
        into->last_operation = max_u64(into->last_operation, other->last_operation);
        into->start = min_u64(into->start, other->start);
        into->end = max_u64(into->end, other->end);
    }
}

static void widen_columns(struct activity *activity) {
    struct activity_span *spans = activity->spans;
    for (size_t i = 0; i < GRID_SPANS / 2; i++) {
        size_t left = i + i / COLUMN_SPANS * COLUMN_SPANS;
        spans[i] = spans[left];
        merge(&spans[i], &spans[left + COLUMN_SPANS]);
    }
    memset(spans + GRID_SPANS / 2, 0, GRID_SPANS / 2 * sizeof *spans);
    activity->column_shift++;
}

void activity_add(struct activity *activity, uint64_t operation, vnor_extent range, bool is_erase) {
    while ((operation - 1) >> activity->column_shift >= ACTIVITY_COLUMNS)
        widen_columns(activity);
    size_t column = (operation - 1) >> activity->column_shift;
    size_t row = range.offset >> activity->row_shift;
    merge(&activity->spans[column * COLUMN_SPANS + 2 * row + is_erase],
          &(struct activity_span){operation, operation, range.offset, range.offset + range.size,
                                  is_erase});
}

void activity_end(struct activity *activity) {
    for (size_t i = 0; i < GRID_SPANS; i++)
        if (activity->spans[i].first_operation)
            activity->spans[activity->count++] = activity->spans[i];
    struct activity_span *fewer = realloc(activity->spans, (activity->count + 1) * sizeof *fewer);
    if (fewer)
        activity->spans = fewer;
}

void activity_free(struct activity *activity) {
    free(activity->spans);
    *activity = (struct activity){0};
}
