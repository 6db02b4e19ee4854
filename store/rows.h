/* A chip's record as rows of the database. All of these belong inside a transaction. */
#ifndef STORE_ROWS_H
#define STORE_ROWS_H

#include "store/database.h"
#include "store/store.h"

/* Gives the id of the chip of that name; false if there is none. */
bool rows_find(struct database *db, const char *name, int64_t *id);
int64_t rows_unused_id(struct database *db);
/* Moves `id` on to the next chip's, and gives its name; false after the last. */
bool rows_next(struct database *db, int64_t *id, char name[MAX_NAME + 1]);
/* Fails if the rows make no sense. A failure of the database itself is left to db_end(). */
vnor_status rows_read(struct database *db, int64_t id, struct chip_record *out,
                      struct error *error);
/* Writes all of a chip, over whatever had that id. */
void rows_write(struct database *db, int64_t id, const char *name,
                const struct chip_record *record);
/* Writes the rows of `record` that differ from those of `saved`. Settings never do. */
void rows_update(struct database *db, int64_t id, const struct chip_record *saved,
                 const struct chip_record *record);
void rows_delete(struct database *db, int64_t id);

/* Reads the list of a chip's snapshots, oldest first, and returns its length. */
size_t rows_read_snapshots(struct database *db, int64_t id,
                           struct snapshot_entry entries[MAX_SNAPSHOTS]);
void rows_delete_snapshot(struct database *db, int64_t id, const char *name);

#endif
