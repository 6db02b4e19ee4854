/* What a chip is, by name: for `vnor create`, `vnor exec` and a script's `chip` statement. */
#ifndef CLI_FRAMEWORK_CHIP_OPTIONS_H
#define CLI_FRAMEWORK_CHIP_OPTIONS_H

#include "client/cli/framework/command.h"

#include <jansson.h>

/* All but --part, which some commands require and others do not. */
extern const struct parameter chip_parameters[];
/* By vnor_clock. */
extern const char *const clock_names[];

/* Sets an option by its name, in any case. `value` is NULL for a flag. */
int chip_option_set(vnor_options *options, const char *name, const char *value);
/* The call's --part and chip_parameters. */
int chip_options_of(const struct invocation *invocation, vnor_options *out);
/* The word for a value of "clock", "timing" or "decode"; "unknown" for a later daemon's. */
const char *chip_option_word(const char *name, size_t index);
/* The same names, with '_' for '-'. */
json_t *chip_options_json(const vnor_options *options);

#endif
