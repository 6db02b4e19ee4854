/* What the files behind store.h share. */
#ifndef STORE_PRIVATE_H
#define STORE_PRIVATE_H

#include "store/database.h"
#include "store/folder.h"
#include "store/overflow.h"

#include <sys/queue.h>

struct stored_chip {
    LIST_ENTRY(stored_chip) link;
    int64_t id;
    char name[MAX_NAME + 1];
    struct chip_record saved; /* what the database holds, or the overflow file */
};

struct store {
    struct folder folder;
    struct database *db;
    struct overflow *overflow;

    /* Only the calls that wait touch these, so they need no lock. */
    LIST_HEAD(, stored_chip) chips;
    LIST_HEAD(, tombstone) tombstones;
    unsigned changing; /* the subfolders of the last change; see change.h */
    bool unsettled;    /* its files may be pending */
};

/* As part of a change, deletes all of a chip's snapshots. */
void snapshots_delete_all(struct store *store, const struct stored_chip *stored);

#endif
