/* One trial: on a fresh copy, the workload until its cut, power again, and the check. */
#ifndef CLI_SWEEP_TRIAL_H
#define CLI_SWEEP_TRIAL_H

#include "client/cli/sweep/plan.h"

#include <stdatomic.h>

/* What all trials of a sweep share. */
struct setup {
    const char *run, *check;
    uint64_t timeout_ns;
    const char *address; /* of the daemon */
    const char *base;    /* the scratch chip that the copies are made of */
    const char *keep;    /* a name under which to store the chip as the last cut left it, or NULL */
    atomic_bool *stop;   /* ends every trial */
};

/* What one thread runs its trials with. The frame's problem is not for threads, so it has its own.
 */
struct bench {
    const struct setup *setup;
    vnor_client *client;
    vnor_flash *base;
    struct problem problem;
};

struct outcome {
    struct cuts cuts;
    enum { PASSED, FAILED, UNREPEATED } verdict;
    char *reason, *output; /* NULL if it passed */
    uint64_t elapsed_ns;
    struct outcome *next;
};

/* These return false, with the bench's problem set, if the sweep cannot go on. */
bool bench_open(struct bench *bench, const struct setup *setup);
/* `census`, if given, learns about the first command that was not cut. The caller frees `out`. */
bool trial_run(struct bench *bench, const struct cuts *cuts, struct census *census,
               struct outcome **out);

bool bench_fail(struct bench *bench, vnor_status status, const char *sentence);
/* Disconnects. Returns the exit status, and makes the bench's problem the frame's. */
int bench_close(struct bench *bench);
/* Frees those that follow it too. */
void outcome_free(struct outcome *outcome);

#endif
