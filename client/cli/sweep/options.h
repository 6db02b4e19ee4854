/* What the user has asked of a sweep. */
#ifndef CLI_SWEEP_OPTIONS_H
#define CLI_SWEEP_OPTIONS_H

#include "client/cli/framework/command.h"
#include "vnor-recording.h"

enum { MAX_JOBS = 128, MAX_DEPTH = 1000, CUT_ID_SIZE = 48 };

/* A cut, and the cuts that come before it. The first is in the workload, and each later one in the
 * check that follows the one before. A cut of VNOR_CUT_NONE lets its command run to its end. */
struct cut_chain {
    const struct cut_chain *earlier; /* NULL for the first */
    vnor_cut cut;
    char id[CUT_ID_SIZE];
    const char *description; /* of a later cut, if it is known */
};

struct sweep_options {
    /* The workload runs again for each cut (--run), rather than once to be recorded. */
    bool is_live;
    const char *workload; /* NULL with --recording */
    const char *check;
    const char *keep;
    uint64_t workload_timeout_ns, check_timeout_ns; /* 0 for none */
    bool in_foreground;

    /* These choose the points. `plan.positions` points into this struct. */
    vnor_plan_options plan;
    vnor_cut positions[VNOR_MAX_POSITIONS];
    const vnor_cut *position_list[VNOR_MAX_POSITIONS];
    uint64_t sample, budget_ns; /* 0 for no limit */
    uint64_t shard, shards;     /* `shard` counts from 0 */
    uint64_t depth, jobs;
    bool fails_fast;

    struct cut_chain *only; /* the cuts of --only, which the caller frees; or NULL */
    size_t only_count;
};

extern const struct parameter sweep_parameters[];

/* Returns an exit status. */
int sweep_options_read(const struct invocation *invocation, struct sweep_options *out);

#endif
