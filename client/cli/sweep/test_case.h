/*
 * One test case of a sweep. It copies the chip, runs the workload until the power is cut, restores
 * the power and runs the check.
 */
#ifndef CLI_SWEEP_TEST_CASE_H
#define CLI_SWEEP_TEST_CASE_H

#include "client/cli/sweep/plan.h"

#include <stdatomic.h>

/* The settings that all test cases of a sweep share. */
struct sweep_config {
    const char *run, *check;
    uint64_t timeout_ns;
    const char *address; /* the daemon's address */
    const char *base;    /* the scratch chip that the copies are made of */
    const char *keep;    /* a name under which to store the chip as the last cut left it, or NULL */
    atomic_bool *stop;   /* Setting this ends every test case. */
};

/*
 * The connection on which one thread runs its test cases. It has its own error, because the global
 * one of error.h is not thread-safe.
 */
struct worker {
    const struct sweep_config *config;
    vnor_client *client;
    vnor_flash *base;
    struct cli_error error;
};

struct outcome {
    struct cuts cuts;
    enum { PASSED, FAILED, NOT_REPEATABLE } verdict;
    char *reason, *output; /* NULL if it passed */
    uint64_t elapsed_ns;
    struct outcome *next;
};

/*
 * worker_open(), test_case_run() and worker_fail() return false if the sweep cannot go on. They set
 * the worker's error, unless the cause is the config's `stop` flag.
 */
bool worker_open(struct worker *worker, const struct sweep_config *config);
/*
 * If `profile` is not NULL, it gets the profile of the first command that is not cut. The caller
 * frees `out` with outcome_free(), even after a failure.
 */
bool test_case_run(struct worker *worker, const struct cuts *cuts, struct profile *profile,
                   struct outcome **out);

bool worker_fail(struct worker *worker, vnor_status status, const char *message);
/* Disconnects, and returns an exit status. The worker's error, if any, becomes the global one. */
int worker_close(struct worker *worker);
/* Frees an outcome and those linked after it. */
void outcome_free(struct outcome *outcome);

#endif
