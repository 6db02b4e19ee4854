/*
 * The planner chooses the cuts of a recording, and orders them so that any first part is a good
 * test. It goes through the classes of vnor_point_class in turn, and through each class in rounds.
 * A round gives each operation one of its cuts, so none gets a second before all have had a first.
 *
 * The plan is never stored. A cursor is a place in that order, from which any point can be found.
 */
#ifndef RECORDING_PLAN_H
#define RECORDING_PLAN_H

#include "recording/positions.h"
#include "recording/recording.h"

enum { POINT_CLASSES = VNOR_POINT_REST + 1, POINT_ID_SIZE = 48 };

struct point {
    struct chip_cut cut;
    vnor_point_class point_class;
};

/* A class is a range of the rows of a table: erased blocks, ends of runs, or all operations. */
struct point_class {
    uint64_t first_row, rows, rounds;
};

struct plan {
    const struct recording *recording;
    struct selection selection;
    struct positions positions;
    struct point_class classes[POINT_CLASSES];
    struct point_class between_marks; /* These follow the ends of runs, in the same class. */
    bool has_end_point;
};

/* Checks the selection, and sets the plan up for a finished recording. */
vnor_status plan_init(struct plan *plan, const struct recording *recording,
                      const struct selection *selection, struct error *error);
/* Counts the points of each class, and those that are left out as identical to one of them. */
vnor_status plan_count(const struct plan *plan, uint64_t totals[POINT_CLASSES], uint64_t *identical,
                       struct error *error);
/* Gives up to `*count` points from the cursor on, and sets `*count` to their number. It sets the
 * cursor to 0 at the end of the plan. Its work has a limit, so it may give none before that. */
vnor_status plan_list(const struct plan *plan, uint64_t *cursor, struct point *points,
                      size_t *count, struct error *error);
/* Writes a cut's id, such as "12:one-bit". */
void point_id(const struct chip_cut *cut, char id[POINT_ID_SIZE]);

#endif
