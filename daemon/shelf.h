/* A chip's snapshots: in the store, or in memory for a scratch chip. They are the worker's. */
#ifndef DAEMON_SHELF_H
#define DAEMON_SHELF_H

#include "daemon/worker.h"
#include "store/store.h"

struct shelved;

/* Starts zeroed. A stored chip's stays empty. */
struct shelf {
    struct shelved *oldest;
    struct chore cleanup; /* empties the shelf of a deleted chip; see registry_remove() */
};

/* `stored` is NULL for a scratch chip. Otherwise these are as their store_snapshot_ twins. */
vnor_status shelf_save(struct shelf *shelf, struct stored_chip *stored,
                       const struct snapshot_entry *entry, const uint8_t *bytes,
                       struct error *error);
vnor_status shelf_load(struct shelf *shelf, struct stored_chip *stored, const char *name,
                       uint8_t **bytes, size_t *size, struct error *error);
vnor_status shelf_delete(struct shelf *shelf, struct stored_chip *stored, const char *name,
                         struct error *error);
vnor_status shelf_list(struct shelf *shelf, struct stored_chip *stored,
                       struct snapshot_entry entries[MAX_SNAPSHOTS], size_t *count,
                       struct error *error);
void shelf_free(struct shelf *shelf);

#endif
