/* The database's files: checking that they are still in place, syncing them, moving the write-ahead
 * log into the database, and reserving disk space for them. */
#include "store/database/private.h"
#include "store/files/io.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#define RESERVE_SIZE 262144 /* in each file, so that commits go on when the disk is full */

/* ---- Checking that the files are still in place ---- */

static void check_in_place(struct database *db, const struct database_file *file, const char *path,
                           off_t least_size) {
    struct stat found;
    const char *problem = NULL;
    if (db->failure.status)
        return;
    if (stat(path, &found) != 0) {
        if (errno == ENOENT)
            problem = "removed";
        else
            fail_errno(&db->failure, "could not look for %s", path);
    } else if (found.st_dev != file->known.st_dev || found.st_ino != file->known.st_ino) {
        problem = "replaced";
    } else if (found.st_size < least_size) {
        problem = "cut short";
    }
    if (problem)
        fail(&db->failure, VNOR_E_STORAGE,
             "%s was %s while in use: export the chips that matter, then restart vnord", path,
             problem);
}

bool db_check_files(struct database *db) {
    check_in_place(db, &db->main, db_path(db), db->main.known.st_size);
    check_in_place(db, &db->log, db_log_path(db), 0);
    if (db->log_is_damaged && !db->failure.status)
        fail(&db->failure, VNOR_E_STORAGE,
             "%s was damaged while in use: export the chips that matter, then restart vnord",
             db_log_path(db));
    return !db->failure.status;
}

/* ---- Checkpoints, which hold the connection while they wait on the disk ---- */

static void lock_for_checkpoint(struct database *db) {
    pthread_mutex_lock(&db->checkpoint_mutex);
    db_lock(db);
}

static vnor_status unlock_after_checkpoint(struct database *db, struct error *error) {
    vnor_status status = db_unlock(db, error);
    pthread_mutex_unlock(&db->checkpoint_mutex);
    return status;
}

/* SQLite syncs the log's header at the first write to a new or emptied log. This function makes
 * that first write, which changes nothing, so that the event loop does not have to wait for it. */
static void start_log(struct database *db) {
    db->version = 0; /* The file decides what is written, not what we remember of it. */
    db_set_version(db, db_version(db));
}

/* The store works without the reserves, so a disk without room for them is no error. */
static void reserve_room(struct database *db) {
    fallocate(db->log.descriptor, FALLOC_FL_KEEP_SIZE, 0, RESERVE_SIZE);
    fallocate(db->main.descriptor, FALLOC_FL_KEEP_SIZE, db->main.known.st_size, RESERVE_SIZE);
}

/* Returns whether the whole log is now in the database. An outside reader can prevent that. */
static bool copy_log(struct database *db, int mode) {
    int pages = -1, copied = -1;
    int result = sqlite3_wal_checkpoint_v2(db->connection, "main", mode, &pages, &copied);
    if (result != SQLITE_BUSY && !db_check(db, result))
        return false;
    if (pages >= 0)
        db->log_pages = pages;
    return pages >= 0 && copied == pages;
}

/* Moves the log into the database, and returns whether the log has started again from its
 * beginning. */
static bool checkpoint(struct database *db, int mode) {
    if (!copy_log(db, mode))
        return false;
    struct stat found;
    if (fstat(db->main.descriptor, &found) == 0)
        db->main.known.st_size = found.st_size;
    db->log_pages = 0;
    db->lacks_room = false;
    start_log(db);
    reserve_room(db);
    return db->log_pages == 1;
}

/* SQLite copies the log without checking it, so a checkpoint would carry any damage into the
 * database. This sets `failure` if the log is damaged. */
static void verify_log(struct database *db) {
    enum wal_verdict verdict = wal_verify(db->log.descriptor, db->log_pages);
    if (verdict == WAL_DAMAGED && !db->log_is_damaged) {
        /* Another program's checkpoint may have emptied the log, which leaves `log_pages` too high.
         * A commit brings `log_pages` up to date. */
        start_log(db);
        db->failure.status = VNOR_OK;
        verdict = wal_verify(db->log.descriptor, db->log_pages);
    }
    if (verdict == WAL_UNREADABLE)
        fail_errno(&db->failure, "could not read %s", db_log_path(db));
    if (verdict == WAL_DAMAGED) {
        db->log_is_damaged = true;
        db_check_files(db);
    }
}

/* ---- After a failed write-back ---- */

/* Linux marks pages clean when their write fails, so the next sync would skip them, and succeed. */
static void rewrite_files(struct database *db) {
    verify_log(db);
    if (db->failure.status)
        return;
    if (!io_rewrite(db->log.descriptor))
        fail_errno(&db->failure, "could not write %s", db_log_path(db));
    else if (!io_rewrite(db->main.descriptor))
        fail_errno(&db->failure, "could not write %s", db_path(db));
}

/* Remembers that a write-back has failed, and dirties the pages again at once. Dirty pages stay in
 * memory, and the kernel goes on trying to write them even if the daemon ends. */
static void handle_failed_write_back(struct database *db) {
    struct error cause = db->failure;
    db->write_back_failed = true;
    db->failure.status = VNOR_OK;
    db_keep_log_on_close(db, true);
    rewrite_files(db);
    db->failure = cause;
}

static void sync_file(struct database *db, const struct database_file *file, const char *path) {
    if (!db->failure.status && fdatasync(file->descriptor) != 0)
        fail_errno(&db->failure, "could not sync %s", path);
}

/* Writes both files again. It also empties the log, so that no block whose write has failed stays
 * in use. */
static void try_to_repair(struct database *db) {
    rewrite_files(db);
    sync_file(db, &db->log, db_log_path(db));
    sync_file(db, &db->main, db_path(db));
    if (db->failure.status)
        return;
    if (!checkpoint(db, SQLITE_CHECKPOINT_TRUNCATE) && !db->failure.status)
        fail(&db->failure, VNOR_E_STORAGE,
             "a write to %s has failed, and cannot be repeated while another program reads it",
             db_path(db));
    sync_file(db, &db->log, db_log_path(db));
    db->write_back_failed = db->failure.status != VNOR_OK;
    db_keep_log_on_close(db, db->write_back_failed);
}

/* Linux reports an old failure once on every descriptor, and SQLite has descriptors of its own for
 * the database and the log. So two attempts can fail although the disk works again. */
static void repair_files(struct database *db) {
    for (int attempt = 0; attempt < 3 && db->write_back_failed; attempt++) {
        db->failure.status = VNOR_OK;
        try_to_repair(db);
    }
    if (db->failure.status)
        handle_failed_write_back(db);
}

/* ---- Syncing ---- */

/* When a file has been removed or replaced, this moves the log into the database that is open. A
 * lost log then costs nothing, and our log is never applied to a database that someone has put in
 * the place of ours. */
static void salvage_log(struct database *db) {
    struct stat found;
    /* A checkpoint would give a database that was cut short its size back, but not its pages. */
    if (fstat(db->main.descriptor, &found) != 0 || found.st_size < db->main.known.st_size)
        return;
    struct error cause = db->failure;
    db->failure.status = VNOR_OK;
    verify_log(db);
    if (!db->failure.status)
        copy_log(db, SQLITE_CHECKPOINT_TRUNCATE);
    db->failure = cause;
}

static void checkpoint_if_due(struct database *db) {
    if (db->log_pages < CHECKPOINT_PAGES && !db->lacks_room)
        return;
    /* The checkpoint waits for outside readers, up to the busy time-out, only if the log is
     * long. */
    bool is_long = db->log_pages >= LONG_LOG_PAGES;
    checkpoint(db, is_long ? SQLITE_CHECKPOINT_RESTART : SQLITE_CHECKPOINT_PASSIVE);
    if (db->failure.status && db->failed_for_room)
        db->failure.status = VNOR_OK; /* Every commit is still safe in the log. */
    else if (db->failure.status == VNOR_E_STORAGE)
        handle_failed_write_back(db);
}

static void maintain_files(struct database *db) {
    if (!db_check_files(db)) {
        salvage_log(db);
    } else if (db->write_back_failed) {
        repair_files(db);
    } else {
        verify_log(db);
        if (!db->failure.status)
            checkpoint_if_due(db);
    }
}

vnor_status db_sync(struct database *db, struct error *error) {
    int cause = fdatasync(db->log.descriptor) == 0 ? 0 : errno;
    lock_for_checkpoint(db);
    if (cause) {
        errno = cause;
        fail_errno(&db->failure, "could not sync %s", db_log_path(db));
        handle_failed_write_back(db);
    } else {
        maintain_files(db);
    }
    if (db->log_is_damaged)
        db_keep_log_on_close(db, true);
    return unlock_after_checkpoint(db, error);
}

/* ---- Opening ---- */

static void open_file(struct database *db, struct database_file *file, const char *path) {
    if (db->failure.status)
        return;
    file->descriptor = open(path, O_RDWR | O_CLOEXEC);
    if (file->descriptor < 0 || fstat(file->descriptor, &file->known) != 0)
        fail_errno(&db->failure, "cannot open %s", path);
}

static void make_files_private(const struct database *db) {
    char index_path[PATH_MAX];
    snprintf(index_path, sizeof index_path, "%s-shm", db_path(db));
    io_make_private(AT_FDCWD, db_path(db));
    io_make_private(AT_FDCWD, db_log_path(db));
    io_make_private(AT_FDCWD, index_path);
}

vnor_status db_start_writing(struct database *db, struct error *error) {
    db_lock(db);
    db_keep_log_on_close(db, false);
    make_files_private(db);
    /* Small pages keep the log short, as most commits change one short row. */
    db_execute(db, "PRAGMA page_size = 1024; PRAGMA journal_mode = WAL;"
                   "PRAGMA synchronous = NORMAL; PRAGMA temp_store = MEMORY;"
                   "PRAGMA journal_size_limit = " TEXT_OF(RESERVE_SIZE));
    if (!db->failure.status) {
        start_log(db);
        if (db->failed_for_room)
            db->failure.status = VNOR_OK; /* Chips can still be read and deleted. */
    }
    open_file(db, &db->main, db_path(db));
    open_file(db, &db->log, db_log_path(db));
    if (!db->failure.status)
        reserve_room(db);
    return db_unlock(db, error);
}

/* ---- Closing ---- */

static void close_file(struct database_file *file) {
    if (file->descriptor >= 0)
        close(file->descriptor);
    file->descriptor = -1;
}

/* Closing makes SQLite delete the log and cut the database to size, which frees both reserves. An
 * empty log means the same to SQLite as none, so one is left behind to hold its reserve. */
static void restore_reserves(struct database *db, const char *log_path) {
    db->log.descriptor = open(log_path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, PRIVATE_FILE_MODE);
    fstat(db->main.descriptor, &db->main.known);
    reserve_room(db);
}

void db_close_files(struct database *db) {
    bool was_refused = db->log.descriptor < 0;
    bool leaves_log = db->connection && (db->had_log || !was_refused);
    char log_path[PATH_MAX] = "";
    if (leaves_log)
        snprintf(log_path, sizeof log_path, "%s", db_log_path(db));
    /* An empty log has nothing to keep, and SQLite removes its -shm file only along with it. */
    struct stat log;
    if (was_refused && leaves_log && stat(log_path, &log) == 0 && log.st_size == 0)
        db_keep_log_on_close(db, false);
    sqlite3_close(db->connection);
    close_file(&db->log);
    if (leaves_log)
        restore_reserves(db, log_path);
    close_file(&db->log);
    close_file(&db->main);
}
