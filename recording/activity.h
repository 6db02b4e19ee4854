/* A coarse picture of which operations work on which locations. It is a grid whose columns double
 * in width whenever the operations outgrow it, so its size has a limit. */
#ifndef RECORDING_ACTIVITY_H
#define RECORDING_ACTIVITY_H

#include "lib/base/error.h"
#include "lib/part/part.h"

enum { ACTIVITY_COLUMNS = 256, ACTIVITY_ROWS = 64 };

/* The operations of one kind in one cell of the grid, and the range that they span. */
struct activity_span {
    uint64_t first_operation, last_operation; /* 0 if there is none */
    uint32_t start, end;
    bool is_erase;
};

struct activity {
    struct activity_span *spans; /* the grid, or after activity_end() only its `count` spans */
    size_t count;
    unsigned column_shift, row_shift;
};

vnor_status activity_begin(struct activity *activity, const struct part *part, struct error *error);
/* Operations count from 1. */
void activity_add(struct activity *activity, uint64_t operation, vnor_extent range, bool is_erase);
void activity_end(struct activity *activity);
void activity_free(struct activity *activity);

#endif
