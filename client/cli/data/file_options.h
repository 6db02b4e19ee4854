/* The options that say how a firmware file is read or written. */
#ifndef CLI_DATA_FILE_OPTIONS_H
#define CLI_DATA_FILE_OPTIONS_H

#include "client/cli/framework/command.h"
#include "vnor-firmware.h"

/* The first list is for reading and for writing files, and the second only for reading them. */
extern const struct parameter file_parameters[], placing_parameters[];

/* Gives the options of both lists. Returns an exit status. */
int file_options_of(const struct invocation *invocation, vnor_firmware_options *out);
/* Reads a file, or standard input for "-", for a chip of `chip_size` bytes. Returns an exit status.
 * The caller passes `out` to vnor_free(). */
int firmware_of(const struct invocation *invocation, const char *path, uint32_t chip_size,
                vnor_firmware **out);
void print_notices(const vnor_firmware *firmware);

#endif
