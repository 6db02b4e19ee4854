/* What is done to one file of the state folder. A new file is first staged, then placed. */
#ifndef STORE_FILE_H
#define STORE_FILE_H

#include "store/folder.h"

/* Opens a file that must exist and have that size. The caller closes it. */
vnor_status file_open(const struct file *file, int access, size_t size, int *out,
                      struct error *error);
/* Fails unless the file exists and has that size. */
vnor_status file_check_size(const struct file *file, size_t size, struct error *error);
/* Fails unless the file is still the one that `mapping` shows, whole. */
vnor_status file_check_mapped(const struct file *file, const struct mapping *mapping,
                              struct error *error);
/* Fails if something is in the way of a new file; with `replacing`, only if a directory is. */
vnor_status file_check_room(const struct file *file, bool replacing, struct error *error);
/* It may be gone already. */
vnor_status file_remove(const struct file *file, struct error *error);

/* Writes the staged file of a kind through to the disk, and maps it if `mapping` is given. */
vnor_status file_stage(const struct folder *folder, enum file_kind kind, const uint8_t *bytes,
                       size_t size, struct mapping *mapping, struct error *error);
/* Gives the staged file its name, unless it has got it already. */
vnor_status file_place(const struct folder *folder, enum file_kind kind, const char *stem,
                       struct error *error);
/* Removes all staged files, as far as it can: they are in nobody's way. */
void file_discard_staged(const struct folder *folder);

#endif
