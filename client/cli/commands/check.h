/* The verdict on a chip's findings, which check.c shares with `vnor exec`. */
#ifndef CLI_COMMANDS_CHECK_H
#define CLI_COMMANDS_CHECK_H

#include "client/cli/framework/command.h"

#include <stdio.h>

/* These are --strict and --ignore. */
extern const struct parameter verdict_parameters[];

/* Returns EXIT_USAGE if --ignore names an id that no finding has. */
int check_ignored_ids(const struct invocation *invocation);
/* Prints the findings of `invocation->flash` and their sum to `file`, or as JSON if that is NULL.
 * Returns an exit status, which is EXIT_FAILED without a message if the findings fail the chip. */
int check_chip(const struct invocation *invocation, FILE *file);

#endif
