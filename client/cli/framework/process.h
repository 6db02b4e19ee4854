/* Handles this process's signals and clock, and runs a user's command in the foreground. */
#ifndef CLI_FRAMEWORK_PROCESS_H
#define CLI_FRAMEWORK_PROCESS_H

#include "client/cli/framework/command.h"
#include "client/cli/framework/supervisor.h"

#include <stdbool.h>
#include <stdint.h>

/* A command that a signal has ended has this exit status, plus the signal's number. */
enum { EXIT_SIGNALLED = 128 };

/* Returns the host's monotonic clock. */
uint64_t host_time_ns(void);

/* From now on SIGINT and SIGTERM print "interrupted: " and this text before they end the process.
 * The text says what the daemon goes on doing. */
void say_if_interrupted(const char *format, ...) PRINTF(1);
/* From now on SIGINT and SIGTERM only make interrupted() true. */
void catch_interrupts(void);
/* Makes SIGALRM end the process if it still runs `seconds` after SIGINT or SIGTERM. */
void limit_interruption(int seconds);
bool interrupted(void);

/* Sets VNOR_ADDRESS and VNOR_CHIP for child processes. A NULL `chip` unsets VNOR_CHIP. */
int process_set_target(const char *address, const char *chip);
/* This is --map, for the commands that run users' programs. */
extern const struct parameter map_parameters[];
/* Passes --map on to child processes, if it is given. Returns an exit status. */
int process_set_map(const struct invocation *invocation);
/*
 * Runs a command with `output` as its standard output, forwards signals to it, and waits for it. If
 * a signal came, or if this process dies, the command's descendants are ended too.
 *
 * Returns what a shell would: the exit status, or 128 plus the signal number. If the command cannot
 * be run, this records an error and returns 126 or 127.
 */
int process_run(char *const *command_line, int output, struct cleanup cleanup);
/* Does the same for a command that needs a service. Its descendants always end with it. */
int process_run_served(char *const *command_line, const struct service *service,
                       struct cleanup cleanup);

#endif
