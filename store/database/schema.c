#include "store/database/tables.h"

#include "store/fields.h"
#include "store/files/io.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DATABASE_NAME "vnor.db"
#define APPLICATION_ID 1986948978 /* "vnor" */

/* After their keys, the columns are in the order of the tables in fields.c. schema_migrate() adds
 * the tables and columns of later versions, to a new database as to an old one. */
static const char version_1_tables[] =
    "CREATE TABLE chips (\n"
    "  id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE,\n"
    "  part TEXT NOT NULL, width INTEGER NOT NULL, clock INTEGER NOT NULL, speed REAL NOT NULL,\n"
    "  timing INTEGER NOT NULL, grade_ns INTEGER NOT NULL, seed INTEGER NOT NULL,\n"
    "  endurance INTEGER NOT NULL, decode INTEGER NOT NULL, maker INTEGER NOT NULL,\n"
    "  device INTEGER NOT NULL, unstable INTEGER NOT NULL, factory_locked INTEGER NOT NULL,\n"
    "  silent_overwrite INTEGER NOT NULL);"
    "CREATE TABLE blocks (\n"
    "  chip INTEGER NOT NULL REFERENCES chips, position INTEGER NOT NULL,\n"
    "  erases INTEGER NOT NULL, protected INTEGER NOT NULL, failed INTEGER NOT NULL,\n"
    "  age_hours INTEGER NOT NULL, age_checksum INTEGER NOT NULL,\n"
    "  PRIMARY KEY (chip, position)) WITHOUT ROWID;"
    "CREATE TABLE faults (\n"
    "  chip INTEGER NOT NULL REFERENCES chips, position INTEGER NOT NULL,\n"
    "  id INTEGER NOT NULL, kind INTEGER NOT NULL, offset INTEGER NOT NULL,\n"
    "  size INTEGER NOT NULL, bit INTEGER NOT NULL,\n"
    "  PRIMARY KEY (chip, position)) WITHOUT ROWID;"
    "CREATE TABLE cuts (\n"
    "  chip INTEGER NOT NULL REFERENCES chips, position INTEGER NOT NULL,\n"
    "  kind INTEGER NOT NULL, operation INTEGER NOT NULL, millionths INTEGER NOT NULL,\n"
    "  time_ns INTEGER NOT NULL,\n"
    "  PRIMARY KEY (chip, position)) WITHOUT ROWID;"
    "CREATE TABLE wear_samples (\n"
    "  chip INTEGER NOT NULL REFERENCES chips, position INTEGER NOT NULL,\n"
    "  time_ns INTEGER NOT NULL, total_erases INTEGER NOT NULL, max_erases INTEGER NOT NULL,\n"
    "  PRIMARY KEY (chip, position)) WITHOUT ROWID;"
    "CREATE TABLE snapshots (\n"
    "  id INTEGER PRIMARY KEY, chip INTEGER NOT NULL REFERENCES chips, name TEXT NOT NULL,\n"
    "  created INTEGER NOT NULL, time_ns INTEGER NOT NULL, size INTEGER NOT NULL,\n"
    "  UNIQUE (chip, name));"
    "CREATE TABLE pending_files (\n"
    "  id INTEGER PRIMARY KEY, action INTEGER NOT NULL, kind INTEGER NOT NULL,\n"
    "  stem TEXT NOT NULL);";

static void add_columns(struct database *db, const char *table, const struct field *field,
                        int32_t old_version) {
    while (field_is_in(field, old_version))
        field++;
    for (; field->size; field++) {
        char sql[128];
        snprintf(sql, sizeof sql, "ALTER TABLE %s ADD COLUMN %s %s NOT NULL DEFAULT 0", table,
                 field->column, field->type == FIELD_DOUBLE ? "REAL" : "INTEGER");
        db_execute(db, sql);
    }
}

static void add_table(struct database *db, const char *table) {
    char sql[192];
    snprintf(sql, sizeof sql,
             "CREATE TABLE %s (chip INTEGER NOT NULL REFERENCES chips, position INTEGER NOT NULL,"
             " PRIMARY KEY (chip, position)) WITHOUT ROWID",
             table);
    db_execute(db, sql);
}

void schema_migrate(struct database *db) {
    int32_t old_version = db_version(db);
    if (old_version == RECORD_VERSION)
        return;
    add_columns(db, "chips", config_fields, old_version);
    for (enum list_id list = 0; list < LIST_COUNT; list++) {
        if (!list_is_in(list, old_version))
            add_table(db, record_lists[list].table);
        add_columns(db, record_lists[list].table, record_lists[list].fields, old_version);
    }
    db_set_version(db, RECORD_VERSION);
}

/* Without room, the database is served as it is, or nobody could delete a chip to make room. */
static vnor_status migrate_if_room(struct database *db, struct error *error) {
    db_begin(db);
    schema_migrate(db);
    return db_end(db, error) && !db_lacks_room(db) ? error->status : VNOR_OK;
}

struct identity {
    int64_t application, version;
    bool has_schema;
};

static int64_t query_integer(struct database *db, const char *sql) {
    db_query(db, sql);
    return db_step(db) ? db_take_integer(db) : 0;
}

static vnor_status identify(struct database *db, struct identity *out, struct error *error) {
    db_begin(db);
    out->application = query_integer(db, "PRAGMA application_id");
    out->version = db_version(db);
    /* The tables are counted only without a version, as this SQLite might not read a newer
     * schema. */
    out->has_schema = out->version || query_integer(db, "SELECT count(*) FROM sqlite_master");
    return db_end(db, error);
}

static vnor_status check_integrity(struct database *db, struct error *error) {
    db_begin(db);
    db_query(db, "SELECT replace(integrity_check, char(10), ' ') FROM pragma_integrity_check(1)");
    const char *verdict = db_step(db) ? db_take_text(db) : "";
    if (strcmp(verdict, "ok") != 0)
        db_fail_damaged(db, verdict);
    db_execute(db, "SELECT 1 FROM chips, blocks, faults, cuts, wear_samples, snapshots,"
                   " pending_files LIMIT 0");
    return db_end(db, error);
}

static vnor_status check_no_orphan_files(const struct folder *folder, const char *path,
                                         struct error *error) {
    bool has_files = false;
    if (folder_has_files(folder, &has_files, error))
        return error->status;
    if (has_files)
        return fail(error, VNOR_E_STORAGE,
                    "the database %s is missing or empty, but there are chips' files beside it: "
                    "put back a copy of it, or move them elsewhere",
                    path);
    return VNOR_OK;
}

static vnor_status create_tables(struct database *db, struct error *error) {
    if (db_start_writing(db, error))
        return error->status;
    db_begin(db);
    db_execute(db, version_1_tables);
    db_execute(db, "PRAGMA application_id = " TEXT_OF(APPLICATION_ID));
    db_set_version(db, 1);
    schema_migrate(db);
    return db_end(db, error);
}

static vnor_status open_at(const struct folder *folder, const char *path, struct database **out,
                           struct error *error) {
    /* This check comes first, since SQLite would create a missing database and delete its log. */
    struct stat file = {0};
    if (stat(path, &file) != 0 && errno != ENOENT)
        return fail_errno(error, "cannot open the database %s", path);
    if (file.st_size <= 1 && check_no_orphan_files(folder, path, error))
        return error->status;

    struct identity found;
    if (db_open(path, out, error) || identify(*out, &found, error))
        return error->status;
    if (!found.application && !found.has_schema) {
        if (check_no_orphan_files(folder, path, error))
            return error->status;
        return create_tables(*out, error);
    }
    if (found.application != APPLICATION_ID || found.version < 1)
        return fail(error, VNOR_E_STORAGE, "the database %s is damaged, or is not vnor's", path);
    if (found.version > RECORD_VERSION)
        return fail(error, VNOR_E_STORAGE,
                    "the database %s has format version %" PRId64
                    ", newer than this release's %d: upgrade vnor",
                    path, found.version, RECORD_VERSION);
    if (check_integrity(*out, error) || db_start_writing(*out, error))
        return error->status;
    return migrate_if_room(*out, error);
}

vnor_status schema_open(const struct folder *folder, struct database **out, struct error *error) {
    /* SQLite would take a relative path that starts with "file:" for a URI. */
    char *path = NULL;
    const char *prefix = folder->path[0] == '/' ? "" : "./";
    if (asprintf(&path, "%s%s/" DATABASE_NAME, prefix, folder->path) < 0)
        return fail_no_memory(error);
    vnor_status status = open_at(folder, path, out, error);
    free(path);
    return status;
}
