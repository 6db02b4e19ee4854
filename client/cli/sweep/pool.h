/* Tries a sweep's points on several threads. */
#ifndef CLI_SWEEP_POOL_H
#define CLI_SWEEP_POOL_H

#include "client/cli/sweep/report.h"

/* Returns an exit status. The calling thread works too, with `first` as its worker. */
int pool_run(struct worker *first, struct points *points, struct report *report);

#endif
