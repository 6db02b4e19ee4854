/* Where to cut: the points of a sweep, and their names. */
#ifndef CLI_SWEEP_PLAN_H
#define CLI_SWEEP_PLAN_H

#include "client/cli/frame/values.h"

enum { MAX_DEPTH = 2, MAX_PLACES = 32 };

/* Of a cut within its operation. */
struct place {
    vnor_cut_kind kind;
    uint32_t millionths; /* for VNOR_CUT_INSIDE; 0 stands for the usual fractions */
};

struct point {
    uint64_t operation;
    struct place place;
};

/* The first cut falls in the workload, the second in the check. An uncut run has a depth of 0. */
struct cuts {
    size_t depth;
    struct point points[MAX_DEPTH];
};

/* What a command did to its chip when it was not cut. */
struct census {
    uint64_t operations;
    uint64_t *erases; /* the numbers of those that were erases, rising; the owner frees it */
    size_t erase_count, erase_capacity;
    uint64_t wear;     /* erases of blocks, of which one operation may make several */
    bool dropped;      /* some events were */
    uint64_t checksum; /* of the cells afterwards */
};

struct plan {
    struct place places[MAX_PLACES];
    size_t place_count;
    uint64_t sample; /* 0 for all */
    uint64_t seed;
    uint64_t shard, shards; /* `shard` counts from 0 */
};

struct points {
    struct point *items; /* in the order of time; the owner frees it */
    size_t count, capacity;
    uint64_t possible; /* before sample and shard */
};

/* The same plan and census always give the same points. False without memory. */
bool plan_points(const struct plan *plan, const struct census *census, struct points *out);

/* before,inside,0.25,after */
int parse_places(const char *text, struct plan *plan);
/* 2/8 */
int parse_shard(const char *text, struct plan *plan);
/* 12:0.5, 12:after,3:before or none; format_cuts() writes the same. */
int parse_cuts(const char *text, struct cuts *out);
struct phrase format_cuts(const struct cuts *cuts);

#endif
