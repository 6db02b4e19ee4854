/*
 * Runs a user's shell command, as often as needed, and leaves nothing of a run behind. A command
 * that calls vnor_sweep_serve() is started once, and forks itself for each run.
 */
#ifndef CLI_SWEEP_SHELL_H
#define CLI_SWEEP_SHELL_H

#include "client/cli/framework/supervisor.h"

#include <stddef.h>
#include <stdint.h>

enum { OUTPUT_KEPT = 8192 };

/* Set the fields down to `may_serve`, and zero the rest. What they point to must not change. */
struct shell {
    const char *command;
    const char *const *variables; /* NAME=VALUE, to add to the environment; ended by NULL */
    const char *folder;           /* a folder to remove if this process dies meanwhile */
    uint64_t timeout_ns;          /* 0 for none */
    /* This is called about 20 times a second. If it returns false, the command is killed. */
    bool (*watch)(void *context);
    /* This says whether a command that offers to serve has looked at its point already. */
    bool (*has_looked)(void *context);
    void *context;
    bool in_foreground; /* The command has the terminal, and its output is not kept. */
    bool may_serve;

    /* shell_run() sets these. */
    enum { SHELL_ENDED, SHELL_TIMED_OUT, SHELL_STOPPED } end;
    int status;                   /* the status from waitpid() */
    char output[OUTPUT_KEPT + 1]; /* the end of what it printed, on either stream */
    size_t output_size;
    enum { NOT_DECLINED, IS_ONLY_A_PART, HAS_LOOKED } declined; /* why it may not serve */

    /* These last from one run to the next. */
    bool is_open, is_serving;
    struct supervisor supervisor;
    int pipe, server; /* the command's output, and the socket of fork_server.h; or -1 */
};

/* Runs the command to its end. Returns 0, or an errno if it could not start. Several threads may
 * each run a shell of their own. */
int shell_run(struct shell *shell);
/* Ends all that the shell still has running. It can be run again afterwards. */
void shell_close(struct shell *shell);

#endif
