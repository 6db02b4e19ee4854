/* Whole reads, writes and mappings of a descriptor. Those that return false have set errno. */
#ifndef STORE_IO_H
#define STORE_IO_H

#include "store/memory.h"

/* The state is for the daemon's user alone. */
enum { PRIVATE_FILE_MODE = 0600, PRIVATE_FOLDER_MODE = 0700 };

bool io_write(int descriptor, const uint8_t *bytes, size_t size);
bool io_read(int descriptor, uint8_t *bytes, size_t size);
/* Writes a file's bytes over themselves, which makes its pages dirty. Nobody else may be writing.
 */
bool io_rewrite(int descriptor);
/* Takes a file or folder's permissions from its group and from others, if we may. */
void io_make_private(int parent, const char *path);
/* Maps `size` bytes of a file, shared, or of zeros if `descriptor` is -1. */
bool io_map(int descriptor, size_t size, struct mapping *out);
/* Takes an empty mapping too, and leaves one. */
void io_unmap(struct mapping *mapping);

/* Fails with the sentence, then errno's. */
vnor_status fail_errno(struct error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
vnor_status fail_no_memory(struct error *error);

#endif
