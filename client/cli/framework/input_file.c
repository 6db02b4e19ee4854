#include "client/cli/framework/input_file.h"

#include "client/base/array.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int read_all(int fd, const char *name, uint8_t **bytes, size_t *size) {
    enum { CHUNK = 1 << 16 };
    struct stat status;
    bool too_large =
        !fstat(fd, &status) && S_ISREG(status.st_mode) && status.st_size > INPUT_MAX_SIZE;
    for (size_t capacity = 0; !too_large; too_large = *size > INPUT_MAX_SIZE) {
        uint8_t *larger = array_reserve(*bytes, &capacity, *size + CHUNK, 1);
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

int input_open(const char *path, int *fd) {
    *fd = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    return *fd < 0 ? system_failure("cannot read %s", input_name(path)) : 0;
}

int input_read(const char *path, uint8_t **bytes, size_t *size) {
    *bytes = NULL;
    *size = 0;
    int fd;
    if (input_open(path, &fd))
        return EXIT_FAILED;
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

int input_error_at(const char *path, uint32_t line) {
    if (line)
        cli_error_prefix("%s:%u", input_name(path), line);
    else
        cli_error_prefix("%s", input_name(path));
    return EXIT_FAILED;
}

int text_decode(const uint8_t *bytes, size_t size, struct text *text) {
    return text_open(bytes, size, text) ? 0 : out_of_memory();
}
