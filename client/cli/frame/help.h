#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "client/cli/frame/command.h"

/* A command's help, or with NULL the list of commands. Returns 0. */
int print_help(const struct command *command);

#endif
