/* Gets the recording of a sweep's workload, by running the workload or from a file. */
#ifndef CLI_SWEEP_WORKLOAD_H
#define CLI_SWEEP_WORKLOAD_H

#include "client/cli/sweep/report.h"

/*
 * Sets the sweep's recording and what belongs to it, saves it if --save asks for that, and returns
 * an exit status. A workload that fails is an outcome in the report, and not an error. The
 * recording lasts as long as the worker does.
 */
int workload_record(struct sweep *sweep, struct worker *worker, struct report *report);

#endif
