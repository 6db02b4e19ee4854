#include "client/cli/sweep/workspace.h"

#include "client/cli/framework/output_file.h"
#include "client/cli/framework/supervisor.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

int workspace_open(struct workspace *workspace) {
    char made[sizeof workspace->root];
    *workspace = (struct workspace){0};
    snprintf(made, sizeof made, "%s/vnor-sweep-XXXXXX", temporary_folder());
    if (!mkdtemp(made))
        return errno;
    memcpy(workspace->root, made, sizeof made);
    snprintf(workspace->files, sizeof workspace->files, "%s/files", made);
    snprintf(workspace->marks, sizeof workspace->marks, "%s/marks", made);
    return 0;
}

static bool is_empty_folder(const char *path) {
    DIR *folder = opendir(path);
    if (!folder)
        return false;
    const struct dirent *entry;
    while ((entry = readdir(folder)) &&
           (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0))
        continue;
    closedir(folder);
    return !entry;
}

int workspace_empty_files(struct workspace *workspace) {
    if (is_empty_folder(workspace->files))
        return 0;
    /* The folder itself must stay, as it may be the working directory of a check that serves. */
    empty_folder(workspace->files);
    if (is_empty_folder(workspace->files))
        return 0;
    remove_folder(workspace->files);
    /* This moves away whatever could not be removed, such as a read-only folder. */
    char aside[PATH_MAX];
    snprintf(aside, sizeof aside, "%s/%u", workspace->root, workspace->set_aside);
    workspace->set_aside += rename(workspace->files, aside) == 0;
    return mkdir(workspace->files, S_IRWXU) == 0 ? 0 : errno;
}

/* ---- Marks ---- */

static bool marks_are_untouched(const struct workspace *workspace) {
    const struct stat *left = &workspace->marks_status;
    struct stat now;
    return stat(workspace->marks, &now) == 0 && now.st_ino == left->st_ino &&
           now.st_size == left->st_size && now.st_mtim.tv_sec == left->st_mtim.tv_sec &&
           now.st_mtim.tv_nsec == left->st_mtim.tv_nsec;
}

static int append_marks(const char *path, const vnor_mark_list *list, size_t from, size_t to) {
    FILE *file = fopen(path, "ae");
    if (!file)
        return errno;
    for (size_t i = from; i < to; i++) {
        fputs_unlocked(list->items[i], file);
        putc_unlocked('\n', file);
    }
    bool is_lost = ferror(file);
    return fclose(file) != 0 || is_lost ? errno : 0;
}

static int drop_marks(const struct workspace *workspace, size_t count) {
    off_t size = workspace->marks_status.st_size;
    for (size_t i = count; i < workspace->mark_count; i++)
        size -= (off_t)strlen(workspace->mark_list->items[i]) + 1;
    return truncate(workspace->marks, size) == 0 ? 0 : errno;
}

int workspace_put_marks(struct workspace *workspace, const vnor_mark_list *list, size_t count,
                        bool is_lasting) {
    bool is_known =
        (workspace->mark_list == list || !workspace->mark_count) && marks_are_untouched(workspace);
    if (is_known && count == workspace->mark_count)
        return 0;
    if (!is_known)
        remove_folder(workspace->marks);
    size_t held = is_known ? workspace->mark_count : 0;
    int error = count < held ? drop_marks(workspace, count)
                             : append_marks(workspace->marks, list, held, count);
    workspace->mark_list = is_lasting ? list : NULL;
    workspace->mark_count = count;
    if (!error && stat(workspace->marks, &workspace->marks_status) != 0)
        return errno;
    return error;
}

/* A read moves an access time that is older than the file's contents, unless the file system is
 * mounted with noatime. */
void workspace_forget_reads(const struct workspace *workspace) {
    utimensat(AT_FDCWD, workspace->marks, (struct timespec[]){{0}, {.tv_nsec = UTIME_OMIT}}, 0);
}

bool workspace_marks_were_read(const struct workspace *workspace) {
    struct stat now;
    return stat(workspace->marks, &now) == 0 && now.st_atime != 0;
}

/* ---- Keeping it ---- */

/* An earlier copy is never overwritten: the new one gets a number. */
static int make_kept_folder(const char *name, char out[PATH_MAX]) {
    snprintf(out, PATH_MAX, "%s.sweep", name);
    for (unsigned number = 2; mkdir(out, ACCESSPERMS) != 0; number++) {
        if (errno != EEXIST)
            return errno;
        snprintf(out, PATH_MAX, "%s.sweep.%u", name, number);
    }
    return 0;
}

int workspace_keep(const struct workspace *workspace, const char *name, char out[PATH_MAX]) {
    char *arguments[] = {"cp", "-a", "--", (char *)workspace->files, (char *)workspace->marks,
                         out,  NULL};
    pid_t copier;
    int status = 0, error = make_kept_folder(name, out);
    if (error || (error = posix_spawnp(&copier, "cp", NULL, NULL, arguments, environ)))
        return error;
    return waitpid(copier, &status, 0) == copier && status == 0 ? 0 : EIO;
}

void workspace_close(struct workspace *workspace) {
    if (*workspace->root)
        remove_folder(workspace->root);
}
