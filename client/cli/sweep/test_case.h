/* One test case of a sweep: it brings the chip to what a chain of cuts leaves, and runs the check.
 */
#ifndef CLI_SWEEP_TEST_CASE_H
#define CLI_SWEEP_TEST_CASE_H

#include "client/cli/sweep/worker.h"

struct outcome {
    const struct cut_chain *cuts;
    struct verdict verdict;
    vnor_replayed *hit;        /* what the first cut has hit, or NULL if that is not known */
    vnor_event_list *findings; /* those that the checks have caused, or NULL for none */
    uint64_t elapsed_ns;
};

/*
 * Returns false as worker.h describes. If `recording` is not NULL, it gets the id of an unfinished
 * recording of the last check, or 0 if that has not run. The caller frees `out` with
 * outcome_free(), even after a failure.
 */
bool test_case_run(struct worker *worker, const struct cut_chain *cuts, uint64_t *recording,
                   struct outcome *out);
void outcome_free(struct outcome *outcome);

#endif
