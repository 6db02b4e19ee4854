/* What the files that implement store.h share. */
#ifndef STORE_PRIVATE_H
#define STORE_PRIVATE_H

#include "store/database/overflow.h"
#include "store/database/tables.h"
#include "store/files/folder.h"

struct store {
    struct folder folder;
    struct database *db;
    struct overflow *overflow;

    /* Only the functions marked "Waits" in store.h change these, one at a time, so they need no
     * lock. */
    LIST_HEAD(, stored_chip) chips;
    LIST_HEAD(, tombstone) tombstones;
    unsigned changed_subfolders; /* the IN_ bits of the last change; see change.h */
    bool has_pending_files;      /* whether that change may still be unfinished */
};

/* Deletes all of a chip's snapshots, inside a change that has begun. */
void snapshots_delete_all(struct store *store, const struct stored_chip *stored);

#endif
