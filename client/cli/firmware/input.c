#include "client/cli/firmware/input.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void *grow(void *items, size_t *capacity, size_t count, size_t item_size) {
    if (items && count <= *capacity)
        return items;
    size_t larger = *capacity + *capacity / 2 + 16;
    if (larger < count)
        larger = count;
    items = reallocarray(items, larger, item_size);
    if (items)
        *capacity = larger;
    return items;
}

static int read_all(int fd, const char *name, uint8_t **bytes, size_t *size) {
    enum { CHUNK = 1 << 16 };
    struct stat status;
    bool too_large =
        !fstat(fd, &status) && S_ISREG(status.st_mode) && status.st_size > INPUT_MAX_SIZE;
    for (size_t capacity = 0; !too_large; too_large = *size > INPUT_MAX_SIZE) {
        uint8_t *larger = grow(*bytes, &capacity, *size + CHUNK, 1);
        if (!larger)
            return failure(VNOR_E_NO_MEMORY, "%s is too large for the memory that is left", name);
        *bytes = larger;
        ssize_t got = read(fd, *bytes + *size, CHUNK);
        if (got == 0)
            return 0;
        if (got > 0)
            *size += got;
        else if (errno != EINTR)
            return system_failure("cannot read %s", name);
    }
    return failure(VNOR_E_LIMIT, "%s is larger than the limit of %d MiB", name, INPUT_MAX_MIB);
}

int input_read(const char *path, uint8_t **bytes, size_t *size) {
    *bytes = NULL;
    *size = 0;
    int fd = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return system_failure("cannot read %s", input_name(path));
    int result = read_all(fd, input_name(path), bytes, size);
    close(fd);
    if (result) {
        free(*bytes);
        *bytes = NULL;
    }
    return result;
}

const char *input_name(const char *path) {
    return strcmp(path, "-") == 0 ? "<stdin>" : path;
}

int input_blame(const char *path, uint32_t line) {
    if (line)
        problem_prefix("%s:%u", input_name(path), line);
    else
        problem_prefix("%s", input_name(path));
    return EXIT_FAILED;
}
