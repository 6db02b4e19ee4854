/* Gathers a sweep's outcomes into its result, which results/ then groups, prints and draws. The
 * functions that return an int return an exit status. One thread at a time may use a report. */
#ifndef CLI_SWEEP_REPORT_H
#define CLI_SWEEP_REPORT_H

#include "client/cli/sweep/points.h"
#include "client/cli/sweep/results/junit.h"
#include "client/cli/sweep/results/results.h"
#include "client/cli/sweep/test_case.h"

struct report {
    const struct sweep *sweep;
    /* The caller sets these as it learns them. */
    const struct points *points; /* NULL if there is no plan */
    uint64_t tried[POINT_CLASSES];
    bool repeatable;
    const char *stopped; /* why the sweep has stopped early, or NULL */

    uint64_t passed, failed;
    char recording_path[PATH_MAX]; /* "" until a file has the recording */
    bool has_tried_to_save;
    json_t *failures, *findings;
    struct junit junit;
    struct output_file page;
};

/* Checks that the report's files can be written. Call report_end() if this succeeds. */
int report_begin(struct report *report, const struct sweep *sweep);
/* Sets the file that the replay commands name. */
void report_set_recording(struct report *report, const char *path);
/* If the outcome needs a replay command and no file has the recording, this saves one. */
int report_add(struct report *report, const struct outcome *outcome);
/* Returns a new JSON object with the keys that describe the workload and the plan. */
json_t *report_head(const struct report *report);
/* Prints the result and frees the report. Takes the exit status so far, and returns the final one.
 */
int report_end(struct report *report, int result);
/* Frees a report that has no outcome to show. */
void report_discard(struct report *report);

#endif
