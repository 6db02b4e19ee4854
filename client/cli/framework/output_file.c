#include "client/cli/framework/output_file.h"

#include "client/cli/framework/output.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <linux/magic.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <sys/xattr.h>
#include <unistd.h>

enum {
    MAX_LINKS = 40,      /* as many as the kernel follows */
    CANNOT_REPLACE = -1, /* a result other than 0 and any errno */
};

bool is_standard_stream(const char *path) {
    return !path || !strcmp(path, "-");
}

bool is_standard_output(const char *path) {
    struct stat named, output;
    return is_standard_stream(path) ||
           (stat(path, &named) == 0 && fstat(STDOUT_FILENO, &output) == 0 &&
            named.st_dev == output.st_dev && named.st_ino == output.st_ino);
}

/* ---- Where a path leads ---------------------------------------------------------------------- */

/* The functions of this section and the next that return an int return 0 or an errno. */

struct target {
    char path[PATH_MAX]; /* The last component is not a link, and may not exist. */
    bool is_descriptor;  /* The path names an open file, as /dev/fd/3 does. */
};

/* Puts the path of `name`, in the folder that holds `path`, into `out`. */
static int path_beside(const char *path, const char *name, char out[PATH_MAX]) {
    const char *slash = strrchr(path, '/');
    int folder_length = slash && name[0] != '/' ? (int)(slash - path) + 1 : 0;
    if (snprintf(out, PATH_MAX, "%.*s%s", folder_length, path, name) >= PATH_MAX)
        return ENAMETOOLONG;
    return 0;
}

/* Unlike realpath(), this also follows a link to a file that does not exist yet. */
static int find_target(const char *path, struct target *target) {
    target->is_descriptor = false;
    int error = path_beside("", path, target->path);
    for (int links = 0; !error && links <= MAX_LINKS; links++) {
        char link[PATH_MAX] = "", next[PATH_MAX];
        struct statfs folder;
        if (readlink(target->path, link, sizeof link - 1) < 0)
            return errno == EINVAL || errno == ENOENT ? 0 : errno;
        if (!path_beside(target->path, ".", next) && statfs(next, &folder) == 0 &&
            folder.f_type == PROC_SUPER_MAGIC) {
            target->is_descriptor = true;
            return 0;
        }
        error = path_beside(target->path, link, next);
        memcpy(target->path, next, sizeof next);
    }
    return error ? error : ELOOP;
}

static int check_writable(const struct target *target) {
    char folder[PATH_MAX];
    if (faccessat(AT_FDCWD, target->path, W_OK, AT_EACCESS) == 0)
        return 0;
    int error = errno == ENOENT ? path_beside(target->path, ".", folder) : errno;
    if (!error && faccessat(AT_FDCWD, folder, W_OK | X_OK, AT_EACCESS) != 0)
        return errno;
    return error;
}

/* ---- Storing the contents -------------------------------------------------------------------- */

/* Writes from the start of the file, and waits for the disk, which may report an error late. */
static int write_and_sync(int fd, const char *data, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = pwrite(fd, data + done, size - done, (off_t)done);
        if (written <= 0)
            return written < 0 ? errno : EIO;
        done += (size_t)written;
    }
    return fsync(fd) == 0 || errno == EINVAL ? 0 : errno;
}

/*
 * Also returns true for an access control list, which is stored as an extended attribute. SELinux's
 * label is ignored, because every file has one.
 */
static bool has_extended_attributes(int fd) {
    char names[256];
    ssize_t size = flistxattr(fd, names, sizeof names);
    for (ssize_t at = 0; at < size; at += (ssize_t)strlen(names + at) + 1)
        if (strcmp(names + at, "security.selinux") != 0)
            return true;
    return size < 0 && errno == ERANGE;
}

/* Returns false if the new file cannot be made to stand for the old one in every respect. */
static bool copy_permissions(int old_fd, int new_fd) {
    struct stat old;
    return fstat(old_fd, &old) == 0 && old.st_nlink == 1 && !has_extended_attributes(old_fd) &&
           !has_extended_attributes(new_fd) && fchown(new_fd, old.st_uid, old.st_gid) == 0 &&
           fchmod(new_fd, old.st_mode & ACCESSPERMS) == 0;
}

/* Writes a temporary file and renames it. `old_fd` is the file that is there now, or -1. */
static int replace(const struct output_file *file, const char *path, int old_fd) {
    char temporary[PATH_MAX];
    uint64_t unique;
    if (getrandom(&unique, sizeof unique, 0) < 0)
        return errno;
    int error = path_beside(path, short_printf(".vnor-%016" PRIx64, unique).text, temporary);
    if (error)
        return error;
    bool exists = old_fd >= 0;
    /* mkstemp() would not let the umask and the folder decide the mode of a new file. */
    int fd = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? 0600 : 0666);
    if (fd < 0)
        return exists ? CANNOT_REPLACE : errno;

    if (exists && !copy_permissions(old_fd, fd))
        error = CANNOT_REPLACE;
    else
        error = write_and_sync(fd, file->data, file->size);
    if (close(fd) != 0 && !error)
        error = errno;
    /* A file that is a mount point, as a container's often is, cannot be renamed over. */
    if (!error && rename(temporary, path) != 0)
        error = exists ? CANNOT_REPLACE : errno;
    if (error)
        unlink(temporary);
    return error;
}

/* Overwrites the file where it is. If that fails, this puts back the bytes that it held. */
static int overwrite(const struct output_file *file, int fd) {
    off_t old_size = lseek(fd, 0, SEEK_END);
    char *saved = malloc(file->size + 1);
    if (!saved)
        return ENOMEM;
    /* This fails if the file is write-only; then nothing can be put back. */
    ssize_t saved_size = pread(fd, saved, file->size, 0);
    int error = write_and_sync(fd, file->data, file->size);
    if (ftruncate(fd, error ? old_size : (off_t)file->size) != 0 && !error)
        error = errno;
    if (error && saved_size > 0)
        write_and_sync(fd, saved, (size_t)saved_size);
    free(saved);
    return error;
}

static int store(const struct output_file *file) {
    struct target target;
    int error = find_target(file->path, &target);
    if (error)
        return error;
    /* Opening the user's own path leaves it to the kernel to refuse a link or a read-only file. */
    int old_fd = open(file->path, O_RDWR | O_CLOEXEC);
    if (old_fd < 0 && errno == EACCES)
        old_fd = open(file->path, O_WRONLY | O_CLOEXEC);
    if (old_fd < 0)
        return errno == ENOENT ? replace(file, target.path, -1) : errno;
    error = replace(file, target.path, old_fd);
    if (error == CANNOT_REPLACE)
        error = overwrite(file, old_fd);
    close(old_fd);
    return error;
}

/*
 * Blocks signals until the file is complete, and makes a file size limit cause an error instead of
 * a fatal SIGXFSZ.
 */
static int store_uninterrupted(const struct output_file *file) {
    sigset_t all, before;
    sigfillset(&all);
    sigdelset(&all, SIGXFSZ);
    sigprocmask(SIG_BLOCK, &all, &before);
    sighandler_t handler = signal(SIGXFSZ, SIG_IGN);
    int error = store(file);
    signal(SIGXFSZ, handler);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return error;
}

/* ---- Opening and closing --------------------------------------------------------------------- */

static int cannot_write(const char *path, int error) {
    errno = error;
    return system_failure("cannot write %s", path);
}

int output_open_live(struct output_file *file, const char *path) {
    *file = (struct output_file){.path = path};
    file->stream = is_standard_stream(path) ? stdout : fopen(path, "we");
    return file->stream ? 0 : cannot_write(path, errno);
}

int output_open(struct output_file *file, const char *path) {
    struct stat status;
    if (is_standard_stream(path) || (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
        return output_open_live(file, path);
    struct target target;
    int error = find_target(path, &target);
    if (!error && target.is_descriptor)
        return output_open_live(file, path);
    if (!error)
        error = check_writable(&target);
    if (error)
        return cannot_write(path, error);
    *file = (struct output_file){.path = path, .is_buffered = true};
    file->stream = open_memstream(&file->data, &file->size);
    return file->stream ? 0 : cannot_write(path, errno);
}

int output_commit(struct output_file *file) {
    if (file->stream == stdout)
        return output_flush();
    bool lost = ferror(file->stream);
    lost |= fclose(file->stream) != 0;
    int result = lost ? cannot_write(file->path, errno) : 0;
    if (!lost && file->is_buffered) {
        int error = store_uninterrupted(file);
        result = error ? cannot_write(file->path, error) : 0;
    }
    free(file->data);
    return result;
}

void output_discard(struct output_file *file) {
    if (file->stream != stdout)
        fclose(file->stream);
    free(file->data);
}
