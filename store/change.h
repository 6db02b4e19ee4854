/*
 * A change to both the database and files, which a crash leaves done or not done:
 *
 *  1. change_finish_pending() ends the previous change, which frees the staged files' names.
 *  2. The new files are staged: written and synced under temporary names (see files/file.h).
 *  3. change_begin() opens a transaction. The caller changes the rows, and records with
 *     change_add_pending_file() which files must be put in place or removed.
 *  4. change_commit() commits. This is the point of no return.
 *  5. The change is finished. The database is synced, the files are renamed or removed, their
 *     folders are synced, the rows in pending_files are deleted, and the database is synced again.
 *
 * Step 5 can be repeated. If it fails or is interrupted, the next change, sync or start does it
 * again.
 */
#ifndef STORE_CHANGE_H
#define STORE_CHANGE_H

#include "store/private.h"

/* The database stores these numbers, so they must not change. */
enum file_action { ACTION_REMOVE = 0, ACTION_PLACE = 1 };

enum { IN_CHIPS = 1 << SUBFOLDER_CHIPS, IN_SNAPSHOTS = 1 << SUBFOLDER_SNAPSHOTS };

/* Finishes the last change and any deletions by tombstone, and removes the staged files of a change
 * that was never committed. Every new change starts with this. */
vnor_status change_finish_pending(struct store *store, struct error *error);
/* Works as change_finish_pending(), but also succeeds if the last change is on the disk and the
 * database only lacks the room to delete its pending rows. So it is not enough before a new
 * change. */
vnor_status change_make_durable(struct store *store, struct error *error);
/* Begins the change's transaction. `subfolders` has an IN_ bit for each subfolder that holds one of
 * its files. On failure it aborts the change, and no transaction is open. */
vnor_status change_begin(struct store *store, unsigned subfolders, struct error *error);
/* Records, inside the transaction, what must happen to one file after the commit. */
void change_add_pending_file(struct store *store, enum file_action action, enum file_kind kind,
                             const char *stem);
/* Commits the change and tries to finish it. Only a failed commit is reported, since the next
 * change or sync repeats the rest. */
vnor_status change_commit(struct store *store, struct error *error);
/* Call this when a change that was to delete the chip or snapshot `stem` has failed with `error`.
 * If the database lacked room, it deletes by a tombstone instead. Otherwise it returns that
 * error. */
vnor_status change_delete_without_room(struct store *store, const char *stem, struct error *error);
/* Removes the staged files of a change that has failed without being committed, and returns the
 * status of `error`. */
vnor_status change_abort(struct store *store, const struct error *error);

#endif
