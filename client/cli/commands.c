/* The table of commands, in the order of `vnor --help`. A command's row stands beside its code. */
#include "client/cli/frame/command.h"

/* commands/ and frame/ */
extern const struct command help_command;

/* firmware/, script/, sweep/ and serprog/ */

const struct section sections[] = {
    {"Chips", COMMANDS(NULL)},

    {"Data", COMMANDS(NULL)},

    {"The bus", COMMANDS(NULL)},

    {"Wear, faults and power cuts", COMMANDS(NULL)},

    {"Snapshots", COMMANDS(NULL)},

    {"Looking on", COMMANDS(NULL)},

    {"Running tests", COMMANDS(NULL)},

    {"Help", COMMANDS(&help_command)},
    {0},
};
