/*
 * The one SQLite connection, shared by two threads a transaction at a time.
 *
 *     db_begin(db);
 *     db_query(db, "SELECT id FROM chips WHERE name = ?");
 *     db_bind_text(db, name);
 *     while (db_step(db))
 *         use(db_take_integer(db));
 *     status = db_end(db, error);
 *
 * After the first failure in a transaction the other calls do nothing, and db_end() reports it.
 */
#ifndef STORE_DATABASE_H
#define STORE_DATABASE_H

#include "lib/base/error.h"

struct database;

/* Until db_start_writing(), neither this nor db_close() changes a database that exists. */
vnor_status db_open(const char *path, struct database **out, struct error *error);
vnor_status db_start_writing(struct database *db, struct error *error);
void db_close(struct database *db);
/* Brings every commit so far to the disk, and makes a checkpoint if the log is long enough. After a
 * failed write-back it succeeds only once everything has been written again. It fails if the
 * database or its log has been removed, replaced or damaged. */
vnor_status db_sync(struct database *db, struct error *error);
/* Whether the last write failed because the disk is full or the log is at its limit. */
bool db_lacks_room(const struct database *db);
/* Whether db_try_begin() will decline until db_sync() has emptied the log. */
bool db_needs_checkpoint(const struct database *db);

/* Waits for a checkpoint, if the other thread is making one. */
void db_begin(struct database *db);
/* Never waits on the disk: returns false, and begins nothing, if a checkpoint runs or is needed. */
bool db_try_begin(struct database *db);
/* Commits, or rolls back after a failure. */
vnor_status db_end(struct database *db, struct error *error);

/* Runs statements that are needed once and take no values. */
void db_execute(struct database *db, const char *sql);
/* Ends the last query and starts another. `sql` must be static: it is prepared only once. */
void db_query(struct database *db, const char *sql);
/* These give the query its values, in turn. Text must last until the query's end. */
void db_bind_integer(struct database *db, int64_t value);
void db_bind_real(struct database *db, double value);
void db_bind_text(struct database *db, const char *text);
/* Runs the query to its next row; false at its end. */
bool db_step(struct database *db);
/* These take the row's columns, in turn. Text lasts until the next step, and is never NULL. */
int64_t db_take_integer(struct database *db);
double db_take_real(struct database *db);
const char *db_take_text(struct database *db);
/* Whether the next column holds a whole number. */
bool db_has_integer(struct database *db);
/* Fails the transaction because of what the database holds. */
void db_fail_damaged(struct database *db, const char *problem);

#endif
