/* Parses the words of a command line into a struct invocation. */
#ifndef CLI_FRAMEWORK_PARSE_H
#define CLI_FRAMEWORK_PARSE_H

#include "client/cli/framework/command.h"

/*
 * Returns an exit status. `words` must end with NULL and outlive the invocation. Call
 * invocation_free() even if this fails.
 */
int invocation_parse(struct invocation *invocation, int count, char **words);
void invocation_free(struct invocation *invocation);
/* Takes VNOR_CHIP for NAME, if that is set and NAME was not given. */
void invocation_default_name(struct invocation *invocation);
/*
 * Takes the word that was given as NAME for the optional positional after it, and VNOR_CHIP for
 * NAME, as in 'vnor fault clear 2'. Returns false if the word cannot be meant so. That may record
 * an error.
 */
bool invocation_shift_name(struct invocation *invocation);

/* Returns the command with this name, or NULL. `second` is NULL for a name of one word. */
const struct command *command_find(const char *first, const char *second);
/* Returns the option that a word such as --name, --name=value or -n refers to, or NULL. */
const struct parameter *option_find(const struct command *command, const char *word);
/* Returns true if the option's value is the next word, and is not attached to `word`. */
bool option_takes_next(const struct parameter *option, const char *word);
/* Records the error for an unknown command, with a suggestion. Returns EXIT_USAGE. */
int unknown_command(const char *first, const char *second);

#endif
