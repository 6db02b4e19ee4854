/* Reads the files that users name: firmware, bus scripts and exported snapshots. */
#ifndef CLI_FRAMEWORK_INPUT_FILE_H
#define CLI_FRAMEWORK_INPUT_FILE_H

#include "client/base/text_file.h"
#include "client/cli/framework/error.h"

/* Opens a file, or standard input for "-". Returns an exit status. The caller closes `fd`. */
int input_open(const char *path, int *fd);
/*
 * Reads a whole file, or standard input for "-". Returns an exit status. The caller frees `bytes`.
 */
int input_read(const char *path, uint8_t **bytes, size_t *size);
/* Returns the name for a path in messages, which is "<stdin>" for "-". */
const char *input_name(const char *path);
/*
 * Prefixes the recorded error with the file, and with the line unless it is 0. Returns EXIT_FAILED.
 */
int input_error_at(const char *path, uint32_t line);

/* Works as text_open(), but returns an exit status. */
int text_decode(const uint8_t *bytes, size_t size, struct text *text);

#endif
