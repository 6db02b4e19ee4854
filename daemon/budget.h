/* Memory that clients can make the daemon hold, counted against the limits. Any thread may call. */
#ifndef DAEMON_BUDGET_H
#define DAEMON_BUDGET_H

#include "lib/base/error.h"

enum budget { BUDGET_BUFFERS, BUDGET_SCRATCH };

vnor_status budget_take(enum budget budget, size_t size, struct error *error);
void budget_return(enum budget budget, size_t size);

/* malloc() and free() within a budget. */
void *budget_allocate(enum budget budget, size_t size, struct error *error);
void budget_free(enum budget budget, void *memory, size_t size);

vnor_status no_memory(struct error *error);

#endif
