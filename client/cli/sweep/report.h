/* Reports a sweep's results: as text while it runs, and as JSON and JUnit XML at its end. */
#ifndef CLI_SWEEP_REPORT_H
#define CLI_SWEEP_REPORT_H

#include "client/cli/framework/output.h"
#include "client/cli/framework/output_file.h"
#include "client/cli/sweep/test_case.h"

#include <stdint.h>
#include <stdio.h>

/* A JUnit XML file with one test suite. If `path` is NULL, nothing is written. */
struct junit {
    const char *path, *chip;
    struct output_file file;
    FILE *cases; /* The cases are kept in memory, because their counts must be written first. */
    char *text;
    size_t size;
    uint64_t tests, failures, elapsed_ns;
};

struct report {
    const struct invocation *invocation;
    uint64_t operations, erases, points; /* the workload's counts, which the caller sets */
    bool repeatable;
    uint64_t passed, failed;
    json_t *failures;
    struct junit junit;
};

int report_begin(struct report *report, const struct invocation *invocation);
/* Adds an outcome and those linked after it. The caller still owns them. */
void report_add(struct report *report, const struct outcome *outcome);
/*
 * Prints the summary and frees the report. Takes the exit status so far, and returns the final one.
 */
int report_end(struct report *report, int result);

#endif
