/* Checks of the arguments that the daemon never gets to see. A failure sets the last error. */
#ifndef LIBVNOR_ARGUMENT_H
#define LIBVNOR_ARGUMENT_H

#include "proto/wire.h"

/* Copies a struct that starts with its size, as sized_struct_copy() does. */
vnor_status argument_copy(const void *given, void *copy, size_t size, const char *type);

/* Returns `given`, or else the value of the environment variable, or NULL if both are unset or
 * empty. */
const char *argument_or_variable(const char *given, const char *variable);

/* These make a message point at the caller's memory, which is only read. NULL text becomes "". */
char *argument_text(const char *text);
Vnor__Name argument_name(const char *name);
vnor_status argument_blocks(const uint32_t *blocks, size_t count, uint32_t **field,
                            size_t *field_count);

#endif
