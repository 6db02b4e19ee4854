/* What callers hand in, checked as far as the daemon cannot. A failure is the last error. */
#ifndef LIBVNOR_ARGUMENT_H
#define LIBVNOR_ARGUMENT_H

#include "proto/wire.h"

/* See sized_struct_copy(). */
vnor_status argument_copy(const void *given, void *copy, size_t size, const char *type);

/* `given`, or else the environment's variable; NULL if both are unset or empty. */
const char *argument_or_variable(const char *given, const char *variable);

/* These lend the caller's memory to a message, which is only read. NULL text is "". */
char *argument_text(const char *text);
Vnor__Name argument_name(const char *name);
vnor_status argument_blocks(const uint32_t *blocks, size_t count, uint32_t **field,
                            size_t *field_count);

#endif
