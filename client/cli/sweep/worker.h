/* A worker runs a sweep's commands, one at a time, on a chip of its own. Each thread has one. */
#ifndef CLI_SWEEP_WORKER_H
#define CLI_SWEEP_WORKER_H

#include "client/cli/sweep/options.h"
#include "client/cli/sweep/shell.h"
#include "client/cli/sweep/workspace.h"

#include <stdatomic.h>

/* What all workers share. They only read it. */
struct sweep {
    const struct invocation *invocation;
    struct sweep_options options;
    const char *address; /* the daemon's */
    atomic_bool *stop;   /* Setting this ends every command. */
    uint64_t begun_ns;

    /* workload.h sets these. */
    uint64_t recording;
    vnor_recording_info *info;
    vnor_mark_list *marks;
    vnor_copy_options copy_options;
};

enum role { WORKLOAD, CHECK };

/* This is how a command has failed. */
struct verdict {
    enum { PASSED, FAILED, TIMED_OUT, NOT_REPEATABLE } kind;
    struct short_string reason;
    const char *output; /* It lasts until the worker's next command. */
};

struct worker {
    const struct sweep *sweep;
    vnor_client *client;
    vnor_flash *flash;
    struct short_string chip_name; /* It stays the same when the chip is replaced. */
    /* A command may have damaged the chip's memory, or may still be using the chip. */
    bool distrusts_chip;
    struct workspace workspace;
    char variables[4][PATH_MAX + 32];
    const char *variable_lists[2][5];
    struct shell shells[2];      /* by role */
    uint64_t finding_count;      /* how many the chip had after the last command */
    uint64_t opens_before_check; /* the chip's `opens` when a check that may serve was started */
    bool has_cut;                /* The running command has a cut armed. */
    uint64_t cut_seen_ns;        /* when that cut was seen to have come, or 0 */
    struct cli_error error;      /* The global one of error.h is not for threads. */
};

/* The functions that return a bool return false if the sweep cannot go on. They set the worker's
 * error, unless the cause is the sweep's `stop` flag. */
bool worker_fail(struct worker *worker, vnor_status status, const char *message);
bool worker_check(struct worker *worker, vnor_status status);
bool worker_check_system(struct worker *worker, const char *what, int error);

/* Connects. Call worker_close() even if this fails. */
bool worker_open(struct worker *worker, const struct sweep *sweep);
/* Gives the worker a copy of the named chip, in place of one of the recording. */
bool worker_copy_chip(struct worker *worker, const char *name, const vnor_copy_options *options);
/* Does vnor_replay() on the worker's chip, which it makes or replaces if necessary. */
bool worker_replay(struct worker *worker, uint64_t recording, const vnor_cut *cut,
                   vnor_replayed **out);
/*
 * Runs a command on the chip, with a cut unless that is NULL or of VNOR_CUT_NONE. It sets `verdict`
 * only if the command fails. If `recording` is not NULL, it gets the id of an unfinished recording
 * of the command.
 */
bool worker_run(struct worker *worker, enum role role, const vnor_cut *cut, uint64_t *recording,
                struct verdict *verdict);
/* Makes the worker's error the global one, and returns an exit status. */
int worker_status(const struct worker *worker);
/* Ends the commands, disconnects, and returns as worker_status() does. */
int worker_close(struct worker *worker);

#endif
