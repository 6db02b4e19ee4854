/* A chip's record as rows of the database. All of these belong inside a transaction. */
#ifndef STORE_ROWS_H
#define STORE_ROWS_H

#include "store/database.h"
#include "store/store.h"

bool rows_exist(struct database *db, const char *name);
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

#endif
