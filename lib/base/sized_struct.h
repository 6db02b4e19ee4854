/* The public structs that callers fill in start with their own size, so that they can grow from
 * release to release. */
#ifndef LIB_BASE_SIZED_STRUCT_H
#define LIB_BASE_SIZED_STRUCT_H

#include "lib/base/error.h"

/* Copies the caller's struct, which may come from any release, into `copy`, which has `size` bytes.
 * Missing fields become zero, and so does everything if `given` is NULL. It fails if the struct
 * sets a field that this release lacks. `type` names the struct in messages, as in
 * "VNOR_OPTIONS". */
vnor_status sized_struct_copy(const void *given, void *copy, size_t size, const char *type,
                              struct error *error);

#endif
