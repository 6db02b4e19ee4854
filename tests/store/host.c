#include "tests/store/host.h"

#include "tests/store/disk.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/types.h>

static host_hook *hook;
static const char *broken_call;
static int broken_cause;
static _Thread_local bool inside; /* whether the hook or the disk model is running */

void host_set_hook(host_hook *new_hook) {
    hook = new_hook;
}

static int fail_broken_call(const char *call) {
    return strcmp(call, broken_call) == 0 ? broken_cause : 0;
}

void host_break(const char *call, int cause) {
    broken_call = call;
    broken_cause = cause;
    hook = fail_broken_call;
}

static bool fails(const char *call) {
    if (!hook || inside)
        return false;
    inside = true;
    int cause = hook(call);
    inside = false;
    if (cause)
        errno = cause;
    return cause;
}

/* CMakeLists.txt gives the linker the name in each line that starts with one of these. */
#define WRAP_WITH(name, type, failure, parameters, result)                                         \
    type real_##name parameters __asm__("__real_" #name);                                          \
    type wrap_##name parameters __asm__("__wrap_" #name);                                          \
    type wrap_##name parameters {                                                                  \
        return fails(#name) ? (failure) : (result);                                                \
    }
#define WRAP(name, type, failure, parameters, arguments)                                           \
    WRAP_WITH(name, type, failure, parameters, real_##name arguments)

typedef int entry_filter(const struct dirent *);

WRAP(malloc, void *, NULL, (size_t size), (size))
WRAP(calloc, void *, NULL, (size_t count, size_t size), (count, size))
WRAP(realloc, void *, NULL, (void *old, size_t size), (old, size))
WRAP(strdup, char *, NULL, (const char *text), (text))

WRAP(open, int, -1, (const char *path, int flags, mode_t mode), (path, flags, mode))
WRAP(open64, int, -1, (const char *path, int flags, mode_t mode), (path, flags, mode))
WRAP(openat, int, -1, (int at, const char *path, int flags, mode_t mode), (at, path, flags, mode))
WRAP(openat64, int, -1, (int at, const char *path, int flags, mode_t mode), (at, path, flags, mode))
WRAP(memfd_create, int, -1, (const char *name, unsigned flags), (name, flags))
WRAP(mkdir, int, -1, (const char *path, mode_t mode), (path, mode))
WRAP(mkdirat, int, -1, (int at, const char *path, mode_t mode), (at, path, mode))
WRAP(renameat, int, -1, (int at, const char *old, int to, const char *new), (at, old, to, new))
WRAP(unlink, int, -1, (const char *path), (path))
WRAP(unlinkat, int, -1, (int at, const char *path, int flags), (at, path, flags))
WRAP(flock, int, -1, (int file, int how), (file, how))

WRAP(stat, int, -1, (const char *path, struct stat *out), (path, out))
WRAP(fstat, int, -1, (int file, struct stat *out), (file, out))
WRAP(fstatat, int, -1, (int at, const char *path, struct stat *out, int how), (at, path, out, how))
WRAP(faccessat, int, -1, (int at, const char *path, int mode, int how), (at, path, mode, how))
WRAP(scandirat, int, -1, (int at, const char *path, void *out, entry_filter *keep, void *order),
     (at, path, out, keep, order))

WRAP(read, ssize_t, -1, (int file, void *bytes, size_t size), (file, bytes, size))
WRAP(write, ssize_t, -1, (int file, const void *bytes, size_t size), (file, bytes, size))
WRAP(pread64, ssize_t, -1, (int file, void *to, size_t size, off64_t at), (file, to, size, at))
WRAP(pwrite64, ssize_t, -1, (int file, void *from, size_t size, off64_t at), (file, from, size, at))
WRAP(ftruncate64, int, -1, (int file, off64_t size), (file, size))
WRAP(posix_fallocate, int, errno, (int file, off_t at, off_t size), (file, at, size))

WRAP(mmap, void *, MAP_FAILED, (void *to, size_t size, int access, int how, int file, off_t at),
     (to, size, access, how, file, at))
WRAP(mmap64, void *, MAP_FAILED, (void *to, size_t size, int access, int how, int file, off64_t at),
     (to, size, access, how, file, at))
WRAP(mremap, void *, MAP_FAILED, (void *old, size_t size, size_t new_size, int how, void *to),
     (old, size, new_size, how, to))

/* Syncs go to the model of a disk instead of the real one, which would only be slow. */
static int sync_file(int file) {
    bool was_inside = inside;
    inside = true;
    if (!was_inside)
        disk_sync(file);
    inside = was_inside;
    return 0;
}

static int sync_mapping(const void *bytes, size_t size, int how) {
    inside = true;
    if (size > 0 && how == MS_SYNC)
        disk_sync_mapping(bytes);
    inside = false;
    return 0;
}

WRAP_WITH(fsync, int, -1, (int file), sync_file(file))
WRAP_WITH(fdatasync, int, -1, (int file), sync_file(file))
WRAP_WITH(msync, int, -1, (void *bytes, size_t size, int how), sync_mapping(bytes, size, how))
