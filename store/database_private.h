/* What database.c, which runs transactions, shares with checkpoint.c, which looks after files. */
#ifndef STORE_DATABASE_PRIVATE_H
#define STORE_DATABASE_PRIVATE_H

#include "store/database.h"

#include <pthread.h>
#include <sqlite3.h>
#include <stdatomic.h>
#include <sys/stat.h>

enum { MAX_STATEMENTS = 48 };

/* Lengths of the log, in pages of 1 KiB. */
enum {
    CHECKPOINT_PAGES = 64, /* db_sync() makes a checkpoint */
    LONG_LOG_PAGES = 2048, /* db_try_begin() declines */
    MAX_LOG_PAGES = 16384, /* nothing more is written; only an outside reader can cause this */
};

/* Closing a descriptor of the database would drop SQLite's locks, so ours outlive its own. */
struct database_file {
    int descriptor;
    struct stat known; /* as it was after the last checkpoint */
};

struct database {
    sqlite3 *connection;
    struct database_file main, log;
    bool had_log;           /* whether the log existed before the database was opened */
    bool write_back_failed; /* only the thread that syncs uses this */

    pthread_mutex_t checkpoint_mutex; /* taken before `mutex` by work that waits on the disk */
    pthread_mutex_t mutex;            /* guards the connection and all below */
    atomic_int log_pages;             /* these two may be read without the mutex */
    atomic_bool lacks_room;           /* the last write found none */
    bool log_is_damaged;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[MAX_STATEMENTS];
    sqlite3_stmt *query;
    int parameter, column;
    struct error failure; /* the transaction's first */
    bool failed_for_room; /* whether `failure` is for lack of room */
};

const char *db_path(const struct database *db);
const char *db_log_path(const struct database *db);
/* Takes `mutex`, clears `failure`, and ends a transaction that could not be rolled back before. */
void db_lock(struct database *db);
/* Releases `mutex`, and reports `failure`. */
vnor_status db_unlock(struct database *db, struct error *error);
/* Notes the first failure among SQLite's results, and says whether all has gone well so far. */
bool db_check(struct database *db, int result);
/* Sets `failure` if a later daemon would not find what is committed now. Needs `mutex`. */
bool db_check_files(struct database *db);
void db_keep_log_on_close(struct database *db, bool keep);
/* Closes the connection and the files, and leaves the reserves of disk space to the next daemon. */
void db_close_files(struct database *db);

#endif
