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
    const char *folder;           /* is removed if this process dies while the command runs */
    uint64_t timeout_ns;
    /* Called about 20 times a second, and when `watched` (unless -1) is readable. Returning false
     * kills the command. */
    bool (*watch)(void *context);
    void *context;
    int watched;

    enum { SHELL_ENDED, SHELL_TIMED_OUT, SHELL_STOPPED } end;
    int status;                   /* as from waitpid() */
    char output[OUTPUT_KEPT + 1]; /* the end of what it printed, on either stream */
    size_t output_size;
};

/* Returns 0, or the errno of why it could not start. Several threads may call this at once. */
int shell_run(struct shell *shell);

#endif
