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
    CHUNK_SIZE = 65536,
};

bool is_standard_stream(const char *path) {
    return !path || !strcmp(path, "-");
}

static bool is_same_inode(const struct stat *one, const struct stat *other) {
    return one->st_dev == other->st_dev && one->st_ino == other->st_ino;
}

bool is_standard_output(const char *path) {
    struct stat named, output;
    return is_standard_stream(path) ||
           (stat(path, &named) == 0 && fstat(STDOUT_FILENO, &output) == 0 &&
            is_same_inode(&named, &output));
}

const char *temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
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

/* Finds where a file is or would be made, and gives the status of its folder. */
static bool find_folder(const char *path, struct target *target, struct stat *status) {
    char folder[PATH_MAX];
    return !find_target(path, target) && !path_beside(target->path, ".", folder) &&
           stat(folder, status) == 0;
}

bool is_same_file(const char *first, const char *second) {
    struct stat one, other;
    if (stat(first, &one) == 0 && stat(second, &other) == 0)
        return S_ISREG(one.st_mode) && is_same_inode(&one, &other);
    struct target targets[2];
    return find_folder(first, &targets[0], &one) && find_folder(second, &targets[1], &other) &&
           is_same_inode(&one, &other) &&
           strcmp(basename(targets[0].path), basename(targets[1].path)) == 0;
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

/* Opens a nameless file beside `path`, or else in TMPDIR. Returns -1 with errno set on failure. */
static int open_nameless(const char *path) {
    char name[PATH_MAX];
    int fd = path_beside(path, ".vnor-XXXXXX", name) ? -1 : mkostemp(name, O_CLOEXEC);
    if (fd < 0) {
        snprintf(name, sizeof name, "%s/.vnor-XXXXXX", temporary_folder());
        fd = mkostemp(name, O_CLOEXEC);
    }
    if (fd >= 0)
        unlink(name);
    return fd;
}

static int write_at(int fd, const char *data, size_t size, off_t offset) {
    for (size_t done = 0; done < size;) {
        ssize_t written = pwrite(fd, data + done, size - done, offset + (off_t)done);
        if (written <= 0)
            return written < 0 ? errno : EIO;
        done += (size_t)written;
    }
    return 0;
}

/* The `size` bytes at `data`; or, if that is NULL, the first `size` bytes of the file `fd`. */
struct contents {
    char *data;
    int fd;
    off_t size;
};

/* Writes from the start of the file. */
static int write_contents(int fd, const struct contents *contents) {
    if (contents->data)
        return write_at(fd, contents->data, (size_t)contents->size, 0);
    for (off_t done = 0; done < contents->size;) {
        char chunk[CHUNK_SIZE];
        ssize_t size =
            pread(contents->fd, chunk, min_u64(sizeof chunk, contents->size - done), done);
        if (size <= 0)
            return size < 0 ? errno : EIO;
        int error = write_at(fd, chunk, (size_t)size, done);
        if (error)
            return error;
        done += size;
    }
    return 0;
}

/* Also waits for the disk, which may report an error late. */
static int write_and_sync(int fd, const struct contents *contents) {
    int error = write_contents(fd, contents);
    return error || fsync(fd) == 0 || errno == EINVAL ? error : errno;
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
static int replace(const struct contents *contents, const char *path, int old_fd) {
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
        error = write_and_sync(fd, contents);
    if (close(fd) != 0 && !error)
        error = errno;
    /* A file that is a mount point, as a container's often is, cannot be renamed over. */
    if (!error && rename(temporary, path) != 0)
        error = exists ? CANNOT_REPLACE : errno;
    if (error)
        unlink(temporary);
    return error;
}

/* Copies the first `saved->size` bytes of `fd` into memory, or into a nameless file. */
static int back_up(int fd, const char *path, bool in_memory, struct contents *saved) {
    if (!in_memory) {
        saved->fd = open_nameless(path);
        return saved->fd < 0 ? errno
                             : write_contents(saved->fd, &(struct contents){NULL, fd, saved->size});
    }
    saved->data = malloc((size_t)saved->size + 1);
    if (!saved->data)
        return ENOMEM;
    ssize_t size = pread(fd, saved->data, (size_t)saved->size, 0);
    saved->size = size < 0 ? 0 : size;
    return 0;
}

/* Overwrites the file where it is. If that fails, this puts back the bytes that it held. */
static int overwrite(const struct contents *contents, const char *path, int fd) {
    off_t old_size = lseek(fd, 0, SEEK_END);
    /* Nothing can be put back if the file is write-only. */
    bool is_readable = (fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDWR;
    struct contents saved = {NULL, -1, is_readable ? (off_t)min_u64(old_size, contents->size) : 0};
    int error = back_up(fd, path, contents->data != NULL, &saved);
    if (!error) {
        error = write_and_sync(fd, contents);
        if (ftruncate(fd, error ? old_size : contents->size) != 0 && !error)
            error = errno;
        if (error)
            write_and_sync(fd, &saved);
    }
    free(saved.data);
    if (saved.fd >= 0)
        close(saved.fd);
    return error;
}

static int store(const struct contents *contents, const char *path) {
    struct target target;
    int error = find_target(path, &target);
    if (error)
        return error;
    /* Opening the user's own path leaves it to the kernel to refuse a link or a read-only file. */
    int old_fd = open(path, O_RDWR | O_CLOEXEC);
    if (old_fd < 0 && errno == EACCES)
        old_fd = open(path, O_WRONLY | O_CLOEXEC);
    if (old_fd < 0)
        return errno == ENOENT ? replace(contents, target.path, -1) : errno;
    error = replace(contents, target.path, old_fd);
    if (error == CANNOT_REPLACE)
        error = overwrite(contents, target.path, old_fd);
    close(old_fd);
    return error;
}

/*
 * Blocks signals until the file is complete, and makes a file size limit cause an error instead of
 * a fatal SIGXFSZ.
 */
static int store_uninterrupted(const struct contents *contents, const char *path) {
    sigset_t all, before;
    sigfillset(&all);
    sigdelset(&all, SIGXFSZ);
    sigprocmask(SIG_BLOCK, &all, &before);
    sighandler_t handler = signal(SIGXFSZ, SIG_IGN);
    int error = store(contents, path);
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

static void do_nothing(int number) {
    (void)number;
}

static FILE *open_large_buffer(const char *path) {
    /* A file size limit must cause an error. Unlike SIG_IGN, a handler is not passed on by exec. */
    if (signal(SIGXFSZ, do_nothing) == SIG_IGN)
        signal(SIGXFSZ, SIG_IGN);
    int fd = open_nameless(path);
    FILE *stream = fd < 0 ? NULL : fdopen(fd, "w");
    if (fd >= 0 && !stream)
        close(fd);
    return stream;
}

static int open_buffered(struct output_file *file, const char *path, enum output_buffer buffer) {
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
    *file = (struct output_file){.path = path, .buffer = buffer};
    file->stream = buffer == BUFFER_IN_FILE ? open_large_buffer(target.path)
                                            : open_memstream(&file->data, &file->size);
    return file->stream ? 0 : cannot_write(path, errno);
}

int output_open(struct output_file *file, const char *path) {
    return open_buffered(file, path, BUFFER_IN_MEMORY);
}

int output_open_large(struct output_file *file, const char *path) {
    return open_buffered(file, path, BUFFER_IN_FILE);
}

/* Stores what the flushed stream has collected. Returns 0 or an errno. */
static int store_buffer(const struct output_file *file) {
    struct contents contents = {file->data, -1, (off_t)file->size};
    if (file->buffer == BUFFER_IN_FILE) {
        contents.fd = fileno(file->stream);
        contents.size = lseek(contents.fd, 0, SEEK_END);
    }
    return contents.size < 0 ? errno : store_uninterrupted(&contents, file->path);
}

int output_commit(struct output_file *file) {
    if (file->stream == stdout)
        return output_flush();
    int error = 0;
    if (fflush(file->stream) != 0 || ferror(file->stream))
        error = errno ? errno : EIO;
    else if (file->buffer != BUFFER_NONE)
        error = store_buffer(file);
    if (fclose(file->stream) != 0 && !error && file->buffer == BUFFER_NONE)
        error = errno;
    free(file->data);
    return error ? cannot_write(file->path, error) : 0;
}

void output_discard(struct output_file *file) {
    if (file->stream != stdout)
        fclose(file->stream);
    free(file->data);
}
