/* The progress bar: on standard error, if that is a terminal and the work proves long. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdint.h>

/* Starts the clock of a piece of work. Connecting does so, with the command's name. */
void progress_begin(const char *label);
/* A vnor_progress_fn that ignores its context. A `total` of 0 is unknown: `done` is shown bare. */
void progress_update(void *context, uint64_t done, uint64_t total);
/* Wipes the bar, so that something else can be printed. The next update draws it again. */
void progress_end(void);

/* The host's monotonic clock. */
uint64_t host_time_ns(void);

#endif
