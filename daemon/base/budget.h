/* Memory budgets bound what clients can make the daemon hold. Any thread may use them. */
#ifndef DAEMON_BASE_BUDGET_H
#define DAEMON_BASE_BUDGET_H

#include "lib/base/error.h"

enum budget {
    BUDGET_BUFFERS, /* frames, traces, marks, recordings and temporary copies of chips */
    BUDGET_SCRATCH, /* scratch chips and their snapshots */
};

/* Counts `size` bytes against a budget, or fails with VNOR_E_LIMIT. */
vnor_status budget_take(enum budget budget, size_t size, struct error *error);
void budget_return(enum budget budget, size_t size);

/* These are malloc() and free() within a budget. A failed allocation sets `error`. */
void *budget_allocate(enum budget budget, size_t size, struct error *error);
void budget_free(enum budget budget, void *memory, size_t size);

/* Sets `error` to say that the daemon is out of memory, and returns VNOR_E_NO_MEMORY. */
vnor_status no_memory(struct error *error);

#endif
