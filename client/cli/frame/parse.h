/* From the words of a command line to a call. */
#ifndef CLI_PARSE_H
#define CLI_PARSE_H

#include "client/cli/frame/command.h"

/* `words` is ended by NULL, and must outlive the call. Free the call even if this fails. */
int call_parse(struct call *call, int count, char **words);
void call_free(struct call *call);

/* The command of one or two words, or NULL. */
const struct command *command_find(const char *first, const char *second);
/* The option, global or the command's, that --name, --name=value or -l stands for; or NULL. */
const struct parameter *option_find(const struct command *command, const char *word);
/* Whether the word after this option is its value. */
bool option_takes_next(const struct parameter *option, const char *word);
/* Leaves the sentence for a word that is no command. */
int unknown_command(const char *first, const char *second);

#endif
