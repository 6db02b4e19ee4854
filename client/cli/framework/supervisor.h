/*
 * Runs a user's command so that neither it nor its descendants outlive a killed vnor.
 *
 * The command's parent is a supervisor process, which adopts the command's orphans and so can find
 * even those that left their process group or session. It holds one end of a socket, and ends them
 * all when the other end closes, as it does however vnor dies.
 */
#ifndef CLI_FRAMEWORK_SUPERVISOR_H
#define CLI_FRAMEWORK_SUPERVISOR_H

#include <signal.h>
#include <stdbool.h>

/*
 * What the supervisor must undo if vnor dies while the command runs. It calls `run`, unless that is
 * NULL, after it has ended the command. By then it has closed every descriptor that vnor had open.
 */
struct cleanup {
    void (*run)(const void *context);
    const void *context;
};

struct launch {
    char *const *arguments; /* the program and its arguments, as for execvp() */
    char *const *environment;
    const sigset_t *mask; /* the command's blocked signals; NULL for those of the caller */
    int output;           /* the descriptor for its standard output */
    /* A background command has a process group of its own and no input, and its standard error goes
     * to `output` too. Any other shares vnor's group, and with it the terminal. */
    bool in_background;
    struct cleanup cleanup;
};

struct supervisor {
    pid_t pid;  /* A signal that is sent to this process is forwarded to the command. */
    int socket; /* This becomes readable when the command has ended. */
};

/*
 * Starts the command, and returns 0 or an errno. Several threads may call this at once. SIGCHLD
 * must not be ignored.
 */
int supervisor_start(struct supervisor *supervisor, const struct launch *launch);
/*
 * Returns the command's status, as from waitpid(). With `end_all`, this first ends the command and
 * its descendants. Without it the command must have ended, and what it left running stays.
 */
int supervisor_finish(struct supervisor *supervisor, bool end_all);

/* Removes as much of a folder as it can. It follows no link and enters no other file system. */
void remove_folder(const char *path);

#endif
