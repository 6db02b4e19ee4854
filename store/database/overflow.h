/*
 * Saves chips' records without waiting on the disk, unless the overflow file cannot be written.
 *
 * At times the database cannot take a commit: a checkpoint has the connection, an outside reader
 * keeps the log from being emptied, or the disk is full. The chip's whole record then goes to the
 * overflow file, which survives the death of the process as a commit does. The next commit, sync or
 * start merges the file into the database. The file is never synced, as a sync merges it first.
 *
 * Each entry has a sequence number, and the database holds that of the last one merged. So an entry
 * that is left over in the file is never applied over something newer.
 */
#ifndef STORE_DATABASE_OVERFLOW_H
#define STORE_DATABASE_OVERFLOW_H

#include "store/database/database.h"
#include "store/files/folder.h"

struct overflow;
struct stored_chip;

/* Opens or creates the file, and reads the entries that an earlier daemon did not merge. The caller
 * closes `out` even if this fails. */
vnor_status overflow_open(const struct folder *folder, struct database *db, struct overflow **out,
                          struct error *error);
/* Frees `overflow`, which may be NULL. It empties the file, unless some entries are not merged. */
void overflow_close(struct overflow *overflow);

/* Saves `record` in the database, or else in the file. `stored->saved` is its previous version. */
vnor_status overflow_save(struct overflow *overflow, const struct stored_chip *stored,
                          const struct chip_record *record, struct error *error);
/* Commits all entries to the database. It does nothing if there are none. */
vnor_status overflow_merge(struct overflow *overflow, struct error *error);
/* Replaces `record`, which came from the database, if the file has a newer one for that chip. */
void overflow_apply(struct overflow *overflow, const char *name, struct chip_record *record);

#endif
