/* The public structs that callers fill, and that may grow from release to release. */
#ifndef LIB_BASE_SIZED_STRUCT_H
#define LIB_BASE_SIZED_STRUCT_H

#include "lib/base/error.h"

/* Copies a struct that starts with its struct_size, from whichever release, to this release's of
 * `size` bytes. NULL counts as all zeros. `type` is its _INIT macro without that ending. */
vnor_status sized_struct_copy(const void *given, void *copy, size_t size, const char *type,
                              struct error *error);

#endif
