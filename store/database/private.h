/* What the files behind database.h share: database.c runs transactions, checkpoint.c looks after
 * the files, and wal.c checks the log. */
#ifndef STORE_DATABASE_PRIVATE_H
#define STORE_DATABASE_PRIVATE_H

#include "store/database/database.h"

#include <pthread.h>
#include <sqlite3.h>
#include <stdatomic.h>
#include <sys/stat.h>

enum { MAX_STATEMENTS = 48 };

/* What happens as the log reaches each of these lengths, in pages of 1 KiB. */
enum {
    CHECKPOINT_PAGES = 64, /* db_sync() makes a checkpoint */
    LONG_LOG_PAGES = 2048, /* db_try_begin() declines */
    MAX_LOG_PAGES = 16384, /* nothing more is written; only an outside reader can cause this */
};

/* Our own descriptor of one of SQLite's files. Closing any descriptor of a file drops the process's
 * POSIX locks on it, so ours stay open until SQLite has closed its own. */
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
    atomic_bool lacks_room;           /* the last write lacked room */
    bool log_is_damaged;
    int32_t version; /* the user_version, or 0 if it must be read */
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[MAX_STATEMENTS];
    sqlite3_stmt *query;
    int parameter, column;
    struct error failure; /* the transaction's first failure */
    bool failed_for_room; /* whether `failure` is for lack of room */
};

const char *db_path(const struct database *db);
const char *db_log_path(const struct database *db);
/* Takes `mutex`, clears `failure`, and ends a transaction that could not be rolled back before. */
void db_lock(struct database *db);
/* Releases `mutex`, and reports `failure`. */
vnor_status db_unlock(struct database *db, struct error *error);
/* Stores SQLite's `result` in `failure` if it is the first failure, and returns whether there has
 * been none so far. */
bool db_check(struct database *db, int result);
/* Sets `failure` and returns false if a later daemon would not find what is committed now. The
 * caller holds `mutex`. */
bool db_check_files(struct database *db);
/* With `keep`, closing neither moves the log into the database nor deletes it. */
void db_keep_log_on_close(struct database *db, bool keep);
/* Closes the connection and the files, and leaves the reserves of disk space to the next daemon. */
void db_close_files(struct database *db);

enum wal_verdict { WAL_INTACT, WAL_DAMAGED, WAL_UNREADABLE /* errno says why */ };

/* Verifies the checksums of the log's first `pages` frames. It moves the descriptor's offset. */
enum wal_verdict wal_verify(int descriptor, int pages);

#endif
