/* A worker's temporary folder. It holds the folder that VNOR_SWEEP_DIR names, and the file that
 * VNOR_SWEEP_MARKS names. The functions that return an int return 0 or an errno. */
#ifndef CLI_SWEEP_WORKSPACE_H
#define CLI_SWEEP_WORKSPACE_H

#include "vnor.h"

#include <limits.h>
#include <sys/stat.h>

struct workspace {
    char root[PATH_MAX - 32], files[PATH_MAX], marks[PATH_MAX];
    unsigned set_aside; /* how many folders could not be emptied */

    /* The file of marks holds the first `mark_count` of `mark_list`, unless that is NULL. */
    const vnor_mark_list *mark_list;
    size_t mark_count;
    struct stat marks_status; /* as we left the file */
};

int workspace_open(struct workspace *workspace);
int workspace_empty_files(struct workspace *workspace);
/*
 * Makes the file hold the first `count` marks. If `is_lasting` says that the list outlives the
 * workspace, the next call with that list writes only the difference.
 */
int workspace_put_marks(struct workspace *workspace, const vnor_mark_list *list, size_t count,
                        bool is_lasting);
/* Copies the workspace to a new folder in the current one, and gives that folder's name. */
int workspace_keep(const struct workspace *workspace, const char *name, char out[PATH_MAX]);
/* This also accepts a zeroed workspace. */
void workspace_close(struct workspace *workspace);
/* The second of these returns true if the file of marks has been read since the first. */
void workspace_forget_reads(const struct workspace *workspace);
bool workspace_marks_were_read(const struct workspace *workspace);

#endif
