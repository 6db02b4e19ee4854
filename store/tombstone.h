/*
 * Deletes a chip or a snapshot when the database has no room to record it.
 *
 * An empty file, the tombstone, is then the point of no return. The files are removed at once,
 * which frees their space. The rows stay until the database has room, and are ignored meanwhile.
 * A tombstone is named for a `stem`: CHIP, or CHIP@SNAPSHOT.
 */
#ifndef STORE_TOMBSTONE_H
#define STORE_TOMBSTONE_H

#include "store/private.h"

/* Creates a tombstone. change_finish_pending() then carries out the deletion. */
vnor_status tombstone_create(struct store *store, const char *stem, struct error *error);
/* Finds the tombstones that an earlier daemon left. */
vnor_status tombstones_load(struct store *store, struct error *error);
bool tombstone_exists(const struct store *store, const char *stem);
/* These two finish the deletions, and must be called in this order. Both can be repeated. The
 * second also removes the tombstones. */
vnor_status tombstones_remove_files(struct store *store, struct error *error);
vnor_status tombstones_delete_rows(struct store *store, struct error *error);
/* Frees the list, and leaves the tombstones on the disk. */
void tombstones_free(struct store *store);

#endif
