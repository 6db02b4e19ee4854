/* Reads the whole of a file that a user has named. */
#ifndef CLIENT_BASE_WHOLE_FILE_H
#define CLIENT_BASE_WHOLE_FILE_H

#include "client/base/array.h"

#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>
#include <unistd.h>

/* No such file may be larger. The largest chip takes 704 MiB as Intel HEX. */
enum { INPUT_MAX_MIB = 1024, INPUT_MAX_SIZE = INPUT_MAX_MIB << 20 };

enum whole_file { FILE_IS_READ, FILE_IS_TOO_LARGE, FILE_LACKS_MEMORY, FILE_HAS_ERRNO };

/* Reads `fd` to its end. `bytes` and `size` must start as NULL and 0, and the caller frees `bytes`
 * even after a failure. */
static inline enum whole_file read_whole_file(int fd, uint8_t **bytes, size_t *size) {
    enum { CHUNK = 1 << 16 };
    struct stat status;
    bool too_large =
        !fstat(fd, &status) && S_ISREG(status.st_mode) && status.st_size > INPUT_MAX_SIZE;
    for (size_t capacity = 0; !too_large; too_large = *size > INPUT_MAX_SIZE) {
        uint8_t *larger = array_reserve(*bytes, &capacity, *size + CHUNK, 1);
        if (!larger)
            return FILE_LACKS_MEMORY;
        *bytes = larger;
        ssize_t got = read(fd, *bytes + *size, CHUNK);
        if (got == 0)
            return FILE_IS_READ;
        if (got > 0)
            *size += got;
        else if (errno != EINTR)
            return FILE_HAS_ERRNO;
    }
    return FILE_IS_TOO_LARGE;
}

#endif
