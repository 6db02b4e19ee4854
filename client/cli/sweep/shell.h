/* Runs a user's shell command in a process group of its own, and leaves nothing of it behind. */
#ifndef CLI_SWEEP_SHELL_H
#define CLI_SWEEP_SHELL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { OUTPUT_KEPT = 8192 };

struct shell {
    const char *command;
    const char *const *variables; /* NAME=VALUE, to add to the environment; ended by NULL */
    const char *folder;           /* a folder to remove if this process dies meanwhile */
    uint64_t timeout_ns;
    /*
     * This is called about 20 times a second, and whenever the descriptor `watched` (which may be
     * -1) is readable. If it returns false, the command is killed.
     */
    bool (*watch)(void *context);
    void *context;
    int watched;

    /* shell_run() sets the fields from here on. */
    enum { SHELL_ENDED, SHELL_TIMED_OUT, SHELL_STOPPED } end;
    int status;                   /* the status from waitpid() */
    char output[OUTPUT_KEPT + 1]; /* the end of what it printed, on either stream */
    size_t output_size;
};

/*
 * Runs the command to its end. Returns 0, or an errno if it could not start. Several threads may
 * call this at once.
 */
int shell_run(struct shell *shell);

#endif
