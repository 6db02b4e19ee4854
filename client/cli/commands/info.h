/* Descriptions of chips and power cuts, which info.c shares with other commands. */
#ifndef CLI_COMMANDS_INFO_H
#define CLI_COMMANDS_INFO_H

#include "client/cli/framework/values.h"

#include <jansson.h>

/* Prints "VERB NAME: M29F800DB, ..." or the JSON of a new chip. Returns an exit status. */
int print_new_chip(const struct invocation *invocation, const char *verb, vnor_flash *flash);

/* Returns a text such as "skip" or "real x 100". */
struct short_string format_clock(const vnor_options *options);

/* Returns a new JSON object, or null if `cut` is NULL. */
json_t *cut_json(const vnor_cut *cut);
/* Returns a text such as "before operation 3". */
struct short_string format_cut(const vnor_cut *cut);

#endif
