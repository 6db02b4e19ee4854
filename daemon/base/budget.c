#include "daemon/base/budget.h"

#include "daemon/base/limits.h"

#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>

/* A buffer of up to this size is never refused, so that clients that hoard memory cannot stop
 * others' bus cycles. A connection holds only a few of them. */
enum { SMALL_BUFFER = 4096 };

static struct {
    const char *what;
    size_t limit;
    size_t exempt_size; /* An allocation of up to this size is never refused. */
    atomic_size_t used;
} budgets[] = {
    [BUDGET_BUFFERS] = {"frames and traces", MAX_BUFFER_BYTES, SMALL_BUFFER, 0},
    [BUDGET_SCRATCH] = {"scratch chips and their snapshots", MAX_SCRATCH_BYTES, 0, 0},
};

vnor_status no_memory(struct error *error) {
    return fail(error, VNOR_E_NO_MEMORY, "the daemon is out of memory");
}

vnor_status budget_take(enum budget budget, size_t size, struct error *error) {
    size_t used = atomic_fetch_add(&budgets[budget].used, size) + size;
    if (used <= budgets[budget].limit || size <= budgets[budget].exempt_size)
        return VNOR_OK;
    budget_return(budget, size);
    return fail(error, VNOR_E_LIMIT, "the daemon holds at most %zu MiB of %s",
                budgets[budget].limit >> 20, budgets[budget].what);
}

void budget_return(enum budget budget, size_t size) {
    size_t used = atomic_fetch_sub(&budgets[budget].used, size);
    assert(used >= size);
}

void *budget_allocate(enum budget budget, size_t size, struct error *error) {
    if (budget_take(budget, size, error))
        return NULL;
    void *memory = malloc(size ? size : 1);
    if (!memory) {
        budget_return(budget, size);
        no_memory(error);
    }
    return memory;
}

void budget_free(enum budget budget, void *memory, size_t size) {
    if (memory)
        budget_return(budget, size);
    free(memory);
}
