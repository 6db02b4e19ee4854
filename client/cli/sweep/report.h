/* What a sweep found: as text while it runs, and as JSON and JUnit XML at its end. */
#ifndef CLI_SWEEP_REPORT_H
#define CLI_SWEEP_REPORT_H

#include "client/cli/frame/output.h"
#include "client/cli/sweep/junit.h"
#include "client/cli/sweep/trial.h"

struct report {
    const struct call *call;
    uint64_t operations, erases, points; /* of the workload; the caller sets these */
    bool repeatable;
    uint64_t passed, failed;
    json_t *failures;
    struct junit junit;
};

int report_begin(struct report *report, const struct call *call);
/* Adds an outcome and those that follow it. */
void report_add(struct report *report, const struct outcome *outcome);
/* `result` is the sweep's exit status so far; returns the final one. */
int report_end(struct report *report, int result);

#endif
