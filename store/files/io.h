/* Whole reads, writes and mappings of a descriptor. A function that returns false has set errno. */
#ifndef STORE_FILES_IO_H
#define STORE_FILES_IO_H

#include "store/memory.h"

/* The state is for the daemon's user alone. */
enum { PRIVATE_FILE_MODE = 0600, PRIVATE_FOLDER_MODE = 0700 };

/* These move exactly `size` bytes, at the descriptor's offset. A read that meets the end of the
 * file fails with ENODATA. */
bool io_write(int descriptor, const uint8_t *bytes, size_t size);
bool io_read(int descriptor, uint8_t *bytes, size_t size);
/* Writes a file's bytes over themselves, which makes its pages dirty. Nobody else may be writing to
 * the file. */
bool io_rewrite(int descriptor);
/* Removes the permissions of the group and of others from a file or folder. Failures are
 * ignored. */
void io_make_private(int parent, const char *path);
/* Maps `size` bytes of a file, shared, or of zeros if `descriptor` is -1. `out` must be empty. */
bool io_map(int descriptor, size_t size, struct mapping *out);
/* Unmaps a mapping and zeroes it. A zeroed mapping is allowed. */
void io_unmap(struct mapping *mapping);

/* Fails with the formatted text, followed by the text of errno. */
vnor_status fail_errno(struct error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
vnor_status fail_no_memory(struct error *error);

#endif
