#include "client/cli/framework/input_file.h"

#include "client/base/whole_file.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int read_all(int fd, const char *name, uint8_t **bytes, size_t *size) {
    enum whole_file result = read_whole_file(fd, bytes, size);
    if (result == FILE_IS_TOO_LARGE)
        return failure(VNOR_E_LIMIT, "%s is larger than the limit of %d MiB", name, INPUT_MAX_MIB);
    if (result == FILE_LACKS_MEMORY)
        return failure(VNOR_E_NO_MEMORY, "%s is too large for the memory that is left", name);
    return result == FILE_HAS_ERRNO ? system_failure("cannot read %s", name) : 0;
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
