/* The state folder and the files in it, apart from the database. */
#ifndef STORE_FOLDER_H
#define STORE_FOLDER_H

#include "store/store.h"

#include <sys/stat.h>

/* The database holds these numbers. */
enum file_kind { FILE_CELLS = 0, FILE_METADATA = 1, FILE_SNAPSHOT = 2, FILE_KINDS };

enum subfolder { SUBFOLDER_CHIPS, SUBFOLDER_SNAPSHOTS, SUBFOLDERS };

enum { MAX_STEM = 2 * MAX_NAME + 1 /* CHIP@SNAPSHOT */ };

struct stem {
    char text[MAX_STEM + 1];
};

struct folder {
    char *path;
    int root, subfolders[SUBFOLDERS];
};

/* A file's place. The file need not exist. */
struct file {
    const struct folder *folder;
    enum subfolder subfolder;
    int parent;               /* the folder's descriptor of the subfolder */
    char name[MAX_STEM + 16]; /* with a prefix or a suffix */
};

/* Makes the folder if need be, and locks it. Close it even if this fails. */
vnor_status folder_open(struct folder *folder, const char *path, struct error *error);
/* Whether it has files of chips or snapshots. */
vnor_status folder_has_files(const struct folder *folder, bool *answer, struct error *error);
/* Makes and opens the subfolders, makes them and our files in them private, and brings the
 * folder's own entries to the disk. */
vnor_status folder_furnish(struct folder *folder, struct error *error);
/* Fails if the subfolder's path no longer leads to the directory that is in use. */
vnor_status folder_check_in_place(const struct folder *folder, enum subfolder subfolder,
                                  struct error *error);
/* Brings a subfolder's entries to the disk. It also fails if the subfolder is read-only, or is no
 * longer in place. */
vnor_status folder_sync(const struct folder *folder, enum subfolder subfolder, struct error *error);
void folder_close(struct folder *folder);

struct stem snapshot_stem(const char *chip, const char *snapshot);
struct file folder_file(const struct folder *folder, enum file_kind kind, const char *stem);
/* Where the next file of a kind is written before it gets its name. */
struct file folder_staged_file(const struct folder *folder, enum file_kind kind);

/* Fails with "could not VERB PATH" and errno's sentence. */
vnor_status file_fail_to(const struct file *file, const char *verb, struct error *error);
/* Fails with "PATH PROBLEM". */
vnor_status file_fail(const struct file *file, vnor_status status, const char *problem,
                      struct error *error);

#endif
