#include "store/database.h"

#include "store/io.h"

#include <assert.h>
#include <fcntl.h>
#include <pthread.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_STATEMENTS = 40,
    BUSY_TIMEOUT_MS = 100, /* for someone who looks at the database with another program */
    /* A checkpoint holds the connection while it waits on the disk. So it is db_sync() that makes
     * one, when the log is worth it; a commit does only if the log would grow without bound. */
    CHECKPOINT_PAGES = 64,
    MAX_LOG_PAGES = 2048,
    LOG_RESERVE_SIZE = 256 << 10,
};

struct database {
    sqlite3 *connection;
    int log; /* our own descriptor of the write-ahead log, on which SQLite holds no locks */

    pthread_mutex_t mutex; /* guards the connection and all below */
    bool wants_checkpoint;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[MAX_STATEMENTS];
    sqlite3_stmt *query;
    int parameter, column;
    struct error failure; /* the transaction's first */
};

static const char *path_of(const struct database *db) {
    return sqlite3_db_filename(db->connection, "main");
}

static const char *log_path_of(const struct database *db) {
    return sqlite3_filename_wal(path_of(db));
}

void db_fail_damaged(struct database *db, const char *problem) {
    if (!db->failure.status)
        fail(&db->failure, VNOR_E_STORAGE, "the database %s is damaged (%s): put back a copy of it",
             path_of(db), problem);
}

/* Notes the first failure, and says whether all has gone well so far. */
static bool check(struct database *db, int result) {
    if (db->failure.status || result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE)
        return !db->failure.status;
    if (result == SQLITE_NOMEM)
        fail_no_memory(&db->failure);
    else if (result == SQLITE_CORRUPT || result == SQLITE_NOTADB || result == SQLITE_ERROR)
        db_fail_damaged(db, sqlite3_errmsg(db->connection));
    else
        fail(&db->failure, VNOR_E_STORAGE, "could not use the database %s: %s", path_of(db),
             sqlite3_errstr(result));
    /* On a full disk, the room that the log has already is all that it will get. */
    db->wants_checkpoint |= result == SQLITE_FULL;
    return false;
}

static void lock(struct database *db) {
    pthread_mutex_lock(&db->mutex);
    db->failure.status = VNOR_OK;
}

static vnor_status unlock(struct database *db, struct error *error) {
    vnor_status status = db->failure.status;
    if (status)
        *error = db->failure;
    pthread_mutex_unlock(&db->mutex);
    return status;
}

static sqlite3_stmt *prepare(struct database *db, const char *sql) {
    size_t i = 0;
    while (db->prepared[i].statement && db->prepared[i].sql != sql)
        i++;
    assert(i + 1 < MAX_STATEMENTS);
    db->prepared[i].sql = sql;
    if (!db->prepared[i].statement)
        check(db, sqlite3_prepare_v3(db->connection, sql, -1, SQLITE_PREPARE_PERSISTENT,
                                     &db->prepared[i].statement, NULL));
    return db->prepared[i].statement;
}

void db_query(struct database *db, const char *sql) {
    sqlite3_reset(db->query);
    db->query = db->failure.status ? NULL : prepare(db, sql);
    db->parameter = 0;
}

void db_execute(struct database *db, const char *sql) {
    sqlite3_reset(db->query);
    if (!db->failure.status)
        check(db, sqlite3_exec(db->connection, sql, NULL, NULL, NULL));
}

void db_bind_integer(struct database *db, int64_t value) {
    if (db->query)
        check(db, sqlite3_bind_int64(db->query, ++db->parameter, value));
}

void db_bind_real(struct database *db, double value) {
    if (db->query)
        check(db, sqlite3_bind_double(db->query, ++db->parameter, value));
}

void db_bind_text(struct database *db, const char *text) {
    if (db->query)
        check(db, sqlite3_bind_text(db->query, ++db->parameter, text, -1, SQLITE_STATIC));
}

bool db_step(struct database *db) {
    if (db->failure.status)
        return false;
    db->column = 0;
    int result = sqlite3_step(db->query);
    return check(db, result) && result == SQLITE_ROW;
}

bool db_has_integer(struct database *db) {
    return sqlite3_column_type(db->query, db->column) == SQLITE_INTEGER;
}

int64_t db_take_integer(struct database *db) {
    return sqlite3_column_int64(db->query, db->column++);
}

double db_take_real(struct database *db) {
    return sqlite3_column_double(db->query, db->column++);
}

const char *db_take_text(struct database *db) {
    const char *text = (const char *)sqlite3_column_text(db->query, db->column++);
    if (!text && sqlite3_errcode(db->connection) == SQLITE_NOMEM)
        check(db, SQLITE_NOMEM);
    return text ? text : "";
}

/* Goes on after a failure, unlike the rest. If it fails itself, the next transaction tries again.
 */
static void roll_back(struct database *db) {
    if (!sqlite3_get_autocommit(db->connection))
        sqlite3_exec(db->connection, "ROLLBACK", NULL, NULL, NULL);
}

void db_begin(struct database *db) {
    lock(db);
    roll_back(db);
    db_query(db, "BEGIN");
    db_step(db);
}

vnor_status db_end(struct database *db, struct error *error) {
    db_query(db, "COMMIT");
    db_step(db);
    sqlite3_reset(db->query);
    roll_back(db);
    return unlock(db, error);
}

static int on_commit(void *context, sqlite3 *connection, const char *name, int log_pages) {
    struct database *db = context;
    db->wants_checkpoint |= log_pages >= CHECKPOINT_PAGES;
    if (log_pages >= MAX_LOG_PAGES)
        sqlite3_wal_checkpoint(connection, name); /* the commit stands even if this fails */
    return SQLITE_OK;
}

/* The first write to a log, or after a checkpoint, syncs the log's header. This is such a write, of
 * nothing new, so that the wait is not the event loop's. */
static void start_log(struct database *db) {
    char sql[64];
    db_query(db, "PRAGMA user_version");
    snprintf(sql, sizeof sql, "PRAGMA user_version = %d",
             db_step(db) ? (int)db_take_integer(db) : 0);
    db_execute(db, sql);
}

vnor_status db_sync(struct database *db, struct error *error) {
    if (fdatasync(db->log) != 0)
        return fail_errno(error, "could not sync %s", log_path_of(db));
    lock(db);
    if (db->wants_checkpoint) {
        roll_back(db);
        check(db, sqlite3_wal_checkpoint(db->connection, "main"));
        start_log(db);
        db->wants_checkpoint = db->failure.status != VNOR_OK;
    }
    return unlock(db, error);
}

static void keep_log_on_close(struct database *db, bool keep) {
    sqlite3_db_config(db->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, (int)keep, NULL);
}

vnor_status db_open(const char *path, struct database **out, struct error *error) {
    struct database *db = malloc(sizeof *db);
    if (!db)
        return fail_no_memory(error);
    *db = (struct database){.log = -1, .mutex = PTHREAD_MUTEX_INITIALIZER};
    int result =
        sqlite3_open_v2(path, &db->connection,
                        SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, NULL);
    if (result != SQLITE_OK) {
        int cause = sqlite3_system_errno(db->connection);
        db_close(db);
        return fail(error, result == SQLITE_NOMEM ? VNOR_E_NO_MEMORY : VNOR_E_STORAGE,
                    "cannot open the database %s: %s", path,
                    cause ? strerror(cause) : sqlite3_errstr(result));
    }
    sqlite3_busy_timeout(db->connection, BUSY_TIMEOUT_MS);
    sqlite3_wal_hook(db->connection, on_commit, db);
    keep_log_on_close(db, access(log_path_of(db), F_OK) == 0);
    *out = db;
    return VNOR_OK;
}

vnor_status db_start_writing(struct database *db, struct error *error) {
    lock(db);
    keep_log_on_close(db, false);
    /* Small pages keep the log short, as most commits change one short row. */
    db_execute(db, "PRAGMA page_size = 1024; PRAGMA journal_mode = WAL;"
                   "PRAGMA synchronous = NORMAL; PRAGMA temp_store = MEMORY");
    start_log(db);
    if (unlock(db, error))
        return error->status;
    db->log = open(log_path_of(db), O_WRONLY | O_CLOEXEC);
    if (db->log < 0)
        return fail_errno(error, "cannot open %s", log_path_of(db));
    /* If it can be had, room to go on counting erases, and to delete a chip, on a full disk. */
    fallocate(db->log, FALLOC_FL_KEEP_SIZE, 0, LOG_RESERVE_SIZE);
    return VNOR_OK;
}

void db_close(struct database *db) {
    if (!db)
        return;
    for (size_t i = 0; i < MAX_STATEMENTS; i++)
        sqlite3_finalize(db->prepared[i].statement);
    sqlite3_close(db->connection);
    if (db->log >= 0)
        close(db->log);
    free(db);
}
