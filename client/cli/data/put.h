/* The work of `vnor load`, which put.c shares with `vnor exec`. */
#ifndef CLI_DATA_PUT_H
#define CLI_DATA_PUT_H

#include "client/cli/framework/command.h"

/* Loads a firmware file into `invocation->flash`, as the options of file_options.h say, and prints
 * no result. Returns an exit status. */
int load_file(const struct invocation *invocation, const char *path);

#endif
