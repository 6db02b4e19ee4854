#include "store/files/io.h"

#include "lib/base/numbers.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* Adds the result of one read() or write() to `done`, and returns false if the loop must stop. */
static bool advance(size_t *done, ssize_t moved) {
    if (moved > 0)
        *done += moved;
    if (moved == 0)
        errno = ENODATA;
    return moved > 0 || errno == EINTR;
}

bool io_write(int descriptor, const uint8_t *bytes, size_t size) {
    for (size_t done = 0; done < size;)
        if (!advance(&done, write(descriptor, bytes + done, size - done)))
            return false;
    return true;
}

bool io_read(int descriptor, uint8_t *bytes, size_t size) {
    for (size_t done = 0; done < size;)
        if (!advance(&done, read(descriptor, bytes + done, size - done)))
            return false;
    return true;
}

bool io_rewrite(int descriptor) {
    uint8_t bytes[65536];
    struct stat file;
    if (fstat(descriptor, &file) != 0)
        return false;
    for (off_t offset = 0; offset < file.st_size; offset += sizeof bytes) {
        size_t size = min_u64(sizeof bytes, file.st_size - offset);
        if (lseek(descriptor, offset, SEEK_SET) < 0 || !io_read(descriptor, bytes, size) ||
            lseek(descriptor, offset, SEEK_SET) < 0 || !io_write(descriptor, bytes, size))
            return false;
    }
    return true;
}

void io_make_private(int parent, const char *path) {
    struct stat found;
    /* A failure leaves the mode as it was. The ! keeps gcc from warning of the unused result. */
    if (fstatat(parent, path, &found, AT_SYMLINK_NOFOLLOW) == 0 && !S_ISLNK(found.st_mode) &&
        found.st_mode & (S_IRWXG | S_IRWXO))
        (void)!fchmodat(parent, path, found.st_mode & S_IRWXU, 0);
}

bool io_map(int descriptor, size_t size, struct mapping *out) {
    assert(!out->bytes); /* The old mapping would leak. */
    struct stat file = {0};
    if (descriptor >= 0 && fstat(descriptor, &file) != 0)
        return false;
    int flags = descriptor >= 0 ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS;
    void *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, descriptor, 0);
    if (bytes == MAP_FAILED)
        return false;
    *out =
        (struct mapping){.bytes = bytes, .size = size, .device = file.st_dev, .inode = file.st_ino};
    return true;
}

void io_unmap(struct mapping *mapping) {
    if (mapping->bytes)
        munmap(mapping->bytes, mapping->size);
    *mapping = (struct mapping){0};
}

vnor_status fail_errno(struct error *error, const char *format, ...) {
    int cause = errno;
    char doing[sizeof error->text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(doing, sizeof doing, format, arguments);
    va_end(arguments);
    return fail(error, cause == ENOMEM ? VNOR_E_NO_MEMORY : VNOR_E_STORAGE, "%s: %s", doing,
                strerror(cause));
}

vnor_status fail_no_memory(struct error *error) {
    return fail(error, VNOR_E_NO_MEMORY, "out of memory");
}
