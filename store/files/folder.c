#include "store/files/folder.h"

#include "store/files/io.h"

#include <assert.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* No chip's name starts with a dot. */
#define STAGED_STEM ".new"

static const char *const subfolder_names[SUBFOLDERS] = {"chips", "snapshots"};

/* No suffix ends with another, so two stems never share a file. */
static const struct {
    enum subfolder subfolder;
    const char *suffix;
} kinds[FILE_KINDS] = {
    [FILE_CELLS] = {SUBFOLDER_CHIPS, ".img"},
    [FILE_METADATA] = {SUBFOLDER_CHIPS, ".side"},
    [FILE_SNAPSHOT] = {SUBFOLDER_SNAPSHOTS, ".snap"},
};

static int open_directory(int parent, const char *path) {
    return openat(parent, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

static bool sync_parent(int directory) {
    int parent = open_directory(directory, "..");
    if (parent < 0)
        return false;
    bool synced = fsync(parent) == 0;
    close(parent);
    return synced;
}

/* Creates a directory and its missing parents, and returns its descriptor, or -1. It changes `path`
 * while it works, and puts it back. */
static int make_directory(char *path) {
    int directory = open_directory(AT_FDCWD, path);
    if (directory >= 0 || errno != ENOENT)
        return directory;

    char *slash = strrchr(path, '/');
    if (slash && slash != path) {
        *slash = '\0';
        int parent = make_directory(path);
        *slash = '/';
        if (parent < 0)
            return -1;
        close(parent);
    }
    if (mkdir(path, PRIVATE_FOLDER_MODE) != 0 && errno != EEXIST)
        return -1;
    directory = open_directory(AT_FDCWD, path);
    if (directory >= 0 && !sync_parent(directory)) {
        close(directory);
        return -1;
    }
    return directory;
}

vnor_status folder_open(struct folder *folder, const char *path, struct error *error) {
    *folder = (struct folder){strdup(path), -1, {-1, -1}};
    if (!folder->path)
        return fail_no_memory(error);
    folder->root = make_directory(folder->path);
    if (folder->root < 0)
        return fail_errno(error, "cannot open the state folder %s", path);
    if (flock(folder->root, LOCK_EX | LOCK_NB) == 0)
        return VNOR_OK;
    if (errno != EWOULDBLOCK)
        return fail_errno(error, "cannot lock the state folder %s", path);
    return fail(error, VNOR_E_STORAGE,
                "the state folder %s is in use by another vnord: stop that one, or choose another "
                "--state-dir",
                path);
}

static int has_our_suffix(const struct dirent *entry) {
    const char *suffix = strrchr(entry->d_name, '.');
    for (enum file_kind kind = 0; suffix && kind < FILE_KINDS; kind++)
        if (strcmp(suffix, kinds[kind].suffix) == 0)
            return true;
    return false;
}

vnor_status folder_has_files(const struct folder *folder, bool *answer, struct error *error) {
    *answer = false;
    for (enum subfolder i = 0; i < SUBFOLDERS; i++) {
        struct dirent **entries = NULL;
        int count = scandirat(folder->root, subfolder_names[i], &entries, has_our_suffix, NULL);
        if (count < 0 && errno != ENOENT)
            return fail_errno(error, "cannot list %s/%s", folder->path, subfolder_names[i]);
        *answer |= count > 0;
        while (count > 0)
            free(entries[--count]);
        free(entries);
    }
    return VNOR_OK;
}

/* Existing files are made private too, because release 1.0.0 let other users read them. */
static void make_private(const struct folder *folder, enum subfolder subfolder) {
    struct dirent **entries = NULL;
    int count = scandirat(folder->subfolders[subfolder], ".", &entries, has_our_suffix, NULL);
    for (int i = 0; i < count; i++) {
        io_make_private(folder->subfolders[subfolder], entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    io_make_private(folder->root, subfolder_names[subfolder]);
}

vnor_status folder_open_subfolders(struct folder *folder, struct error *error) {
    for (enum subfolder i = 0; i < SUBFOLDERS; i++) {
        if (mkdirat(folder->root, subfolder_names[i], PRIVATE_FOLDER_MODE) == 0 || errno == EEXIST)
            folder->subfolders[i] = open_directory(folder->root, subfolder_names[i]);
        if (folder->subfolders[i] < 0)
            return fail_errno(error, "cannot open %s/%s", folder->path, subfolder_names[i]);
        make_private(folder, i);
    }
    if (fsync(folder->root) != 0)
        return fail_errno(error, "cannot sync %s", folder->path);
    return VNOR_OK;
}

vnor_status folder_check_in_place(const struct folder *folder, enum subfolder subfolder,
                                  struct error *error) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder->path, subfolder_names[subfolder]);
    struct stat in_use, found;
    bool exists = stat(path, &found) == 0;
    if ((!exists && errno != ENOENT) || fstat(folder->subfolders[subfolder], &in_use) != 0)
        return fail_errno(error, "could not look for %s", path);
    if (exists && found.st_dev == in_use.st_dev && found.st_ino == in_use.st_ino)
        return VNOR_OK;
    return fail(error, VNOR_E_STORAGE,
                "%s was %s while in use: move the original folder back, or export the chips that "
                "matter and restart vnord",
                path, exists ? "replaced" : "removed");
}

vnor_status folder_sync(const struct folder *folder, enum subfolder subfolder,
                        struct error *error) {
    if (folder_check_in_place(folder, subfolder, error))
        return error->status;
    if (faccessat(folder->subfolders[subfolder], ".", W_OK, 0) != 0 ||
        fsync(folder->subfolders[subfolder]) != 0)
        return fail_errno(error, "could not write to %s/%s", folder->path,
                          subfolder_names[subfolder]);
    return VNOR_OK;
}

void folder_close(struct folder *folder) {
    for (enum subfolder i = 0; i < SUBFOLDERS; i++)
        if (folder->subfolders[i] >= 0)
            close(folder->subfolders[i]);
    if (folder->root >= 0)
        close(folder->root);
    free(folder->path);
}

struct file folder_file(const struct folder *folder, enum file_kind kind, const char *stem) {
    assert(kind < FILE_KINDS);
    enum subfolder subfolder = kinds[kind].subfolder;
    struct file file = {folder, subfolder, folder->subfolders[subfolder], ""};
    snprintf(file.name, sizeof file.name, "%s%s", stem, kinds[kind].suffix);
    return file;
}

/* On a file system without O_TMPFILE, a temporary file has this name for a moment. */
#define TEMPORARY_NAME ".new.tmp"

void folder_discard_temporary(const struct folder *folder) {
    unlinkat(folder->root, TEMPORARY_NAME, 0);
}

int folder_open_temporary(const struct folder *folder) {
    static pthread_mutex_t name_mutex = PTHREAD_MUTEX_INITIALIZER;
    const int flags = O_RDWR | O_EXCL | O_CLOEXEC;
    int descriptor = openat(folder->root, ".", flags | O_TMPFILE, PRIVATE_FILE_MODE);
    if (descriptor >= 0 || (errno != EOPNOTSUPP && errno != EISDIR))
        return descriptor;
    pthread_mutex_lock(&name_mutex);
    descriptor = openat(folder->root, TEMPORARY_NAME, flags | O_CREAT, PRIVATE_FILE_MODE);
    int cause = errno;
    folder_discard_temporary(folder);
    pthread_mutex_unlock(&name_mutex);
    errno = cause;
    return descriptor;
}

struct stem snapshot_stem(const char *chip, const char *snapshot) {
    struct stem stem;
    snprintf(stem.text, sizeof stem.text, "%.*s@%.*s", MAX_NAME, chip, MAX_NAME, snapshot);
    return stem;
}

struct file folder_staged_file(const struct folder *folder, enum file_kind kind) {
    return folder_file(folder, kind, STAGED_STEM);
}

vnor_status file_fail_to(const struct file *file, const char *verb, struct error *error) {
    return fail_errno(error, "could not %s %s/%s/%s", verb, file->folder->path,
                      subfolder_names[file->subfolder], file->name);
}

vnor_status file_fail(const struct file *file, vnor_status status, const char *problem,
                      struct error *error) {
    return fail(error, status, "%s/%s/%s %s", file->folder->path, subfolder_names[file->subfolder],
                file->name, problem);
}

/* ---- Names ---- */

/* Names become parts of file names, so they hold no '/' or '@', and do not start with '.'. */
#define FIRST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

/* Copies the start of an invalid name, with '?' for what a terminal or a log must not get. */
static void make_printable(char shown[MAX_NAME + 1], const char *name) {
    size_t length = strnlen(name, MAX_NAME);
    for (size_t i = 0; i < length; i++)
        shown[i] = name[i] >= ' ' && name[i] <= '~' ? name[i] : '?';
    shown[length] = '\0';
}

vnor_status store_check_name(const char *what, const char *name, struct error *error) {
    size_t length = strspn(name, FIRST_CHARACTERS ".-");
    if (strspn(name, FIRST_CHARACTERS) > 0 && name[length] == '\0' && length <= MAX_NAME)
        return VNOR_OK;

    char shown[MAX_NAME + 1];
    make_printable(shown, name);
    return fail(error, VNOR_E_INVALID,
                "'%s%s' is not a valid %s name: use 1 to %d letters, digits, '_', '-' or '.', "
                "and start with neither '-' nor '.'",
                shown, strlen(name) > MAX_NAME ? "..." : "", what, MAX_NAME);
}
