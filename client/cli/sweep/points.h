/* Goes through the points of a recording in the planner's order, as far as a sample and a shard
 * take them. */
#ifndef CLI_SWEEP_POINTS_H
#define CLI_SWEEP_POINTS_H

#include "client/cli/sweep/options.h"
#include "client/cli/sweep/results/results.h"

struct point {
    struct cut_chain cuts; /* with no earlier cut */
    vnor_point_class point_class;
};

/* Set the fields down to `shards`, and zero the rest. */
struct points {
    vnor_client *client;
    uint64_t recording;
    vnor_plan_options plan;
    uint64_t sample, shard, shards;

    /* points_open() sets these. */
    uint64_t totals[POINT_CLASSES], total, identical; /* of the whole plan */
    uint64_t count, left; /* how many points there are to take, in all and still */

    vnor_point_list *page;
    size_t next;     /* an index into `page` */
    uint64_t passed; /* how many of the plan's points come before that one */
};

/* Call points_close() even if this fails. */
vnor_status points_open(struct points *points);
/* Gives the next point. Some must be left. */
vnor_status points_take(struct points *points, struct point *out);
void points_close(struct points *points);

#endif
