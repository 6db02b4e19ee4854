/*
 * A change to both the database and files, which a crash leaves done or not done:
 *
 *  1. change_settle(), so that the staged files are free.
 *  2. New files are staged, on the disk.
 *  3. change_begin(); the rows change, and change_note() adds what must happen to each file.
 *  4. change_commit(). The commit is the point of no return.
 *  5. Settling: the commit goes to the disk, then the files are placed or removed, then that goes
 *     to the disk, and then the notes are struck out, on the disk too.
 *
 * Step 5 can be repeated. If it fails or is interrupted, the next call or start does it again.
 */
#ifndef STORE_CHANGE_H
#define STORE_CHANGE_H

#include "store/private.h"

/* The database holds these numbers. */
enum file_action { ACTION_REMOVE = 0, ACTION_PLACE = 1 };

enum { IN_CHIPS = 1 << SUBFOLDER_CHIPS, IN_SNAPSHOTS = 1 << SUBFOLDER_SNAPSHOTS };

/* Finishes the last change if need be, and discards what was staged for one never committed. */
vnor_status change_settle(struct store *store, struct error *error);
/* Does the same, but succeeds if the change is safe on the disk and only the tidying of its rows
 * lacks room. No new change may follow it. */
vnor_status change_make_safe(struct store *store, struct error *error);
/* Starts the transaction, unless it fails. `subfolders` says where its files are. */
vnor_status change_begin(struct store *store, unsigned subfolders, struct error *error);
void change_note(struct store *store, enum file_action action, enum file_kind kind,
                 const char *stem);
/* Succeeds if the commit does. */
vnor_status change_commit(struct store *store, struct error *error);
/* Follows a change that was to delete the chip or snapshot `stem`, and has failed with `error`. If
 * the cause was lack of room, it deletes by a tombstone instead. Otherwise it keeps the error. */
vnor_status change_delete_without_room(struct store *store, const char *stem, struct error *error);
/* Ends a change that has failed before its commit, and returns the error's status. */
vnor_status change_abandon(struct store *store, const struct error *error);

#endif
