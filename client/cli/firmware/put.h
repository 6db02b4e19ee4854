/* The work of `vnor load`, which put.c shares with `vnor exec`. */
#ifndef CLI_FIRMWARE_PUT_H
#define CLI_FIRMWARE_PUT_H

#include "client/cli/framework/command.h"

/* Loads a firmware file into `invocation->flash`, as --offset and file_parameters say, and prints
 * no result. Returns an exit status. */
int load_file(const struct invocation *invocation, const char *path);

#endif
