/* The state folder, and the names of the files in it, apart from the database. */
#ifndef STORE_FILES_FOLDER_H
#define STORE_FILES_FOLDER_H

#include "store/store.h"

#include <sys/stat.h>

/* The database stores these numbers, so they must not change. */
enum file_kind { FILE_CELLS = 0, FILE_METADATA = 1, FILE_SNAPSHOT = 2, FILE_KINDS };

enum subfolder { SUBFOLDER_CHIPS, SUBFOLDER_SNAPSHOTS, SUBFOLDERS };

enum { MAX_STEM = 2 * MAX_NAME + 1 /* CHIP@SNAPSHOT */ };

/* A file's name without its suffix: CHIP, or CHIP@SNAPSHOT. */
struct stem {
    char text[MAX_STEM + 1];
};

/* The state folder's path, and descriptors of it and its subfolders, which are -1 until opened. */
struct folder {
    char *path;
    int root, subfolders[SUBFOLDERS];
};

/* The location of a file, which need not exist. */
struct file {
    const struct folder *folder;
    enum subfolder subfolder;
    int parent;               /* the folder's descriptor of the subfolder */
    char name[MAX_STEM + 16]; /* the stem, with a prefix or a suffix */
};

/* Creates the folder if it is missing, and locks it. The caller closes it even if this fails. */
vnor_status folder_open(struct folder *folder, const char *path, struct error *error);
/* Sets `answer` to whether the folder holds any file of a chip or a snapshot. */
vnor_status folder_has_files(const struct folder *folder, bool *answer, struct error *error);
/* Creates and opens the subfolders, makes them and our files in them private, and syncs the folder
 * itself. */
vnor_status folder_open_subfolders(struct folder *folder, struct error *error);
/* Fails if the subfolder's path no longer leads to the directory that is in use. */
vnor_status folder_check_in_place(const struct folder *folder, enum subfolder subfolder,
                                  struct error *error);
/* Brings a subfolder's entries to the disk. It also fails if the subfolder is read-only, or is no
 * longer in place. */
vnor_status folder_sync(const struct folder *folder, enum subfolder subfolder, struct error *error);
void folder_close(struct folder *folder);

/* Does the work of store_open_temporary(). */
int folder_open_temporary(const struct folder *folder);
/* Removes the empty file that a crash inside folder_open_temporary() may have left. */
void folder_discard_temporary(const struct folder *folder);

struct stem snapshot_stem(const char *chip, const char *snapshot);
struct file folder_file(const struct folder *folder, enum file_kind kind, const char *stem);
/* Returns the temporary name under which a new file of that kind is written. */
struct file folder_staged_file(const struct folder *folder, enum file_kind kind);

/* Fails with "could not VERB PATH" and the text of errno. */
vnor_status file_fail_to(const struct file *file, const char *verb, struct error *error);
/* Fails with "PATH PROBLEM". */
vnor_status file_fail(const struct file *file, vnor_status status, const char *problem,
                      struct error *error);

#endif
