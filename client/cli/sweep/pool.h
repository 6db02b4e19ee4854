/* Runs the trials of a sweep on several threads, and reports them in the order of their points. */
#ifndef CLI_SWEEP_POOL_H
#define CLI_SWEEP_POOL_H

#include "client/cli/sweep/report.h"

enum { MAX_JOBS = 128 };

/* `recovery` plans the second cuts that follow each point; NULL for none. */
int pool_run(const struct setup *setup, const struct points *points, const struct plan *recovery,
             size_t jobs, struct report *report);

#endif
