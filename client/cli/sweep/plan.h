/* Chooses the points at which a sweep cuts the power, and parses and prints them. */
#ifndef CLI_SWEEP_PLAN_H
#define CLI_SWEEP_PLAN_H

#include "client/cli/framework/values.h"

enum { MAX_DEPTH = 2, MAX_POSITIONS = 32 };

/* Where a cut falls within its operation. */
struct cut_position {
    vnor_cut_kind kind;
    uint32_t millionths; /* the fraction for VNOR_CUT_INSIDE; 0 means the default fractions */
};

/* One cut point. Operations are numbered from 1. */
struct point {
    uint64_t operation;
    struct cut_position position;
};

/* The first cut falls in the workload, the second in the check. An uncut run has a depth of 0. */
struct cuts {
    size_t depth;
    struct point points[MAX_DEPTH];
};

/* What a command did to its chip when it was not cut. */
struct profile {
    uint64_t operations;
    uint64_t *erases; /* the ascending numbers of the erase operations; the owner frees them */
    size_t erase_count, erase_capacity;
    uint64_t wear;       /* the number of block erases, of which one operation may make several */
    bool events_dropped; /* The daemon dropped events, so `erases` may be incomplete. */
    uint64_t checksum;   /* a hash of the cells afterwards */
};

struct plan {
    struct cut_position positions[MAX_POSITIONS];
    size_t position_count;
    uint64_t sample; /* the number of points to pick, or 0 for all */
    uint64_t seed;
    uint64_t shard, shards; /* `shard` counts from 0 */
};

struct points {
    struct point *items; /* the points in time order; the owner frees them */
    size_t count, capacity;
    uint64_t possible; /* the number of points before sampling and sharding */
};

/* Lists the points to try, which depend only on the arguments. Returns false if memory runs out. */
bool plan_points(const struct plan *plan, const struct profile *profile, struct points *out);

/* Parses --at, such as "before,inside,0.25,after". These parsers return an exit status. */
int parse_positions(const char *text, struct plan *plan);
/* Parses --shard, such as "2/8". */
int parse_shard(const char *text, struct plan *plan);
/* Parses --only, such as "12:0.5", "12:after,3:before" or "none". format_cuts() is its inverse. */
int parse_cuts(const char *text, struct cuts *out);
struct short_string format_cuts(const struct cuts *cuts);

#endif
