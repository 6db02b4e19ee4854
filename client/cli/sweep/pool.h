/* Runs a sweep's test cases on several threads, and reports them in the order of their points. */
#ifndef CLI_SWEEP_POOL_H
#define CLI_SWEEP_POOL_H

#include "client/cli/sweep/report.h"

enum { MAX_JOBS = 128 };

/* Returns an exit status. `recovery` plans the cuts in the check (--depth 2), or is NULL. */
int pool_run(const struct sweep_config *config, const struct points *points,
             const struct plan *recovery, size_t jobs, struct report *report);

#endif
