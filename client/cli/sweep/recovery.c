#include "client/cli/sweep/recovery.h"

#include "client/cli/sweep/points.h"
#include "lib/base/splitmix.h"

#include <stdlib.h>

/* With --budget and no --sample, each point gets this many second cuts. */
enum { SECOND_CUTS_ON_A_BUDGET = 10 };

/* The cuts that have been chosen in one check. */
struct check_cuts {
    struct check_cut {
        struct cut_chain cuts;
        vnor_replayed *hit;
    } * items;
    size_t count;
};

/* Returns how many cuts to try in a check, or 0 for all. Past the second, a chain of cuts goes on
 * without branching, so that the work grows only in proportion to the depth. */
static uint64_t sample_size(const struct sweep_options *options, uint64_t depth) {
    if (depth > 2)
        return 1;
    return options->sample || !options->budget_ns ? options->sample : SECOND_CUTS_ON_A_BUDGET;
}

/* Each chain of cuts gives another order, so that the samples differ from point to point. */
static uint64_t seed_after(const struct cut_chain *cuts, uint64_t seed) {
    for (; cuts; cuts = cuts->earlier)
        for (const char *at = cuts->id; *at; at++)
            seed = splitmix64(seed, (unsigned char)*at);
    return seed;
}

static bool take_cuts(struct worker *worker, struct points *points, const struct cut_chain *earlier,
                      struct check_cuts *out) {
    if (!(out->items = calloc(points->count + 1, sizeof *out->items)))
        return worker_fail(worker, VNOR_E_NO_MEMORY, "out of memory");
    while (points->left) {
        struct point point;
        struct check_cut *cut = &out->items[out->count++];
        if (!worker_check(worker, points_take(points, &point)))
            return false;
        cut->cuts = point.cuts;
        cut->cuts.earlier = earlier;
        cut->cuts.cut.seed = worker->sweep->options.plan.seed;
        if (!worker_replay(worker, points->recording, &cut->cuts.cut, &cut->hit))
            return false;
        cut->cuts.description = cut->hit->text;
    }
    return true;
}

/* --kind and --ops choose among the operations of the workload, and not among those of a check. */
static bool choose_cuts(struct worker *worker, uint64_t recording, const struct cut_chain *earlier,
                        uint64_t depth, struct check_cuts *out) {
    const struct sweep_options *options = &worker->sweep->options;
    struct points points = {.client = worker->client,
                            .recording = recording,
                            .plan = {.struct_size = sizeof points.plan,
                                     .positions = options->plan.positions,
                                     .position_count = options->plan.position_count,
                                     .seed = seed_after(earlier, options->plan.seed),
                                     .is_live = true},
                            .sample = sample_size(options, depth),
                            .shards = 1};
    bool ok = worker_check(worker, vnor_recording_finish(worker->client, recording, NULL)) &&
              worker_check(worker, points_open(&points)) &&
              take_cuts(worker, &points, earlier, out);
    points_close(&points);
    return ok;
}

/* Every case starts again from the workload, so that it runs exactly as its replay will. */
static bool try_chain(struct worker *worker, const struct cut_chain *cuts, uint64_t depth,
                      const struct listener *listener) {
    struct outcome outcome;
    struct check_cuts deeper = {0};
    uint64_t recording = 0;
    bool ok = test_case_run(worker, cuts, depth < worker->sweep->options.depth ? &recording : NULL,
                            &outcome);
    if (ok)
        listener->take_outcome(listener->context, &outcome);
    if (ok && recording && outcome.verdict.kind == PASSED)
        ok = choose_cuts(worker, recording, cuts, depth + 1, &deeper);
    outcome_free(&outcome);
    if (ok && recording)
        ok = worker_check(worker, vnor_recording_delete(worker->client, recording));

    for (size_t i = 0; ok && i < deeper.count && listener->may_go_on(listener->context); i++)
        ok = try_chain(worker, &deeper.items[i].cuts, depth + 1, listener);
    for (size_t i = 0; i < deeper.count; i++)
        vnor_free(deeper.items[i].hit);
    free(deeper.items);
    return ok;
}

bool recovery_sweep(struct worker *worker, const struct cut_chain *point,
                    const struct listener *listener) {
    return try_chain(worker, point, 1, listener);
}
