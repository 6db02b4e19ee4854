/* Signals, and the commands that users hand over. */
#ifndef CLI_PROCESS_H
#define CLI_PROCESS_H

#include <stdbool.h>

/* From now on SIGINT and SIGTERM only make interrupted() true. */
void catch_interrupts(void);
/* Has SIGALRM end the process if it is still there so long after such a signal. */
void limit_interruption(int seconds);
bool interrupted(void);

/* Sets VNOR_ADDRESS and VNOR_CHIP for the commands to come. `chip` may be NULL. */
int process_aim(const char *address, const char *chip);
/*
 * Runs a command to its end, passing signals on to it, with `output` as its standard output.
 * If a signal came, or if this process dies, all that the command started is ended too.
 * Returns what a shell would: its status, 128 and a signal, or 126 or 127 with a problem.
 */
int process_run(char *const *command_line, int output);

#endif
