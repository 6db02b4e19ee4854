/* The choice of a place in the chip, which fault.c shares with other commands. */
#ifndef CLI_COMMANDS_FAULT_H
#define CLI_COMMANDS_FAULT_H

#include "client/cli/framework/command.h"

/*
 * Gives the bytes that --offset and --length, or --block, choose; without them, the whole chip.
 * Returns an exit status. It does not check that the bytes lie within the chip.
 */
int place_chosen(const struct invocation *invocation, vnor_extent *out);

#endif
