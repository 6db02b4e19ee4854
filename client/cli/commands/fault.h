/* This is what fault.c shares with other commands. */
#ifndef CLI_COMMANDS_FAULT_H
#define CLI_COMMANDS_FAULT_H

#include "client/cli/framework/command.h"

#include <jansson.h>

/*
 * Gives the bytes that --offset and --length, or --block, choose; without them, the whole chip.
 * Returns an exit status. It does not check that the bytes lie within the chip.
 */
int place_chosen(const struct invocation *invocation, vnor_extent *out);
/* Returns a text such as "stuck-1, bit 3 at 0x4000". */
struct short_string format_fault(const vnor_fault *fault);
/* Returns a new JSON array. */
json_t *faults_json(const vnor_fault_list *faults);
/* Adds the fault that `vnor fault add NAME` would for the words in `text`. Returns an exit status.
 */
int fault_add_from_text(vnor_flash *flash, const char *text);

#endif
