#include "store/database/tables.h"

#include "lib/part/part_file.h"
#include "store/fields.h"
#include "store/files/io.h"

#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { SQL_SIZE = 128 };

/* The statements that depend on the tables of fields. rows_make_statements() fills them in. */
static char put_chip_sql[SQL_SIZE];
static struct { char select[SQL_SIZE], put[SQL_SIZE], trim[SQL_SIZE]; } list_sql[LIST_COUNT];

/* The statement has the parameters in `first`, and then one for each field. */
static void make_put(char sql[SQL_SIZE], const char *verb, const char *table, const char *first,
                     const struct field *field) {
    size_t length = snprintf(sql, SQL_SIZE, "%s INTO %s VALUES (%s", verb, table, first);
    for (; field->size; field++) {
        length += snprintf(sql + length, SQL_SIZE - length, field[1].size ? ", ?" : ", ?)");
        assert(length < SQL_SIZE);
    }
}

static void make_statements(void) {
    make_put(put_chip_sql, "INSERT", "chips", "?, ?, ?", config_fields);
    for (enum list_id list = 0; list < LIST_COUNT; list++) {
        const char *table = record_lists[list].table;
        snprintf(list_sql[list].select, SQL_SIZE,
                 "SELECT * FROM %s WHERE chip = ? ORDER BY position", table);
        make_put(list_sql[list].put, "REPLACE", table, "?, ?", record_lists[list].fields);
        snprintf(list_sql[list].trim, SQL_SIZE, "DELETE FROM %s WHERE chip = ? AND position >= ?",
                 table);
    }
}

void rows_make_statements(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_statements);
}

union real_bits {
    double real;
    uint64_t bits;
};

static void bind_row(struct database *db, const struct field *field, const void *row) {
    for (; field->size; field++)
        if (field->type == FIELD_DOUBLE)
            db_bind_real(db, (union real_bits){.bits = field_get(field, row)}.real);
        else
            db_bind_integer(db, (int64_t)field_get(field, row));
}

static bool take_field(struct database *db, const struct field *field, void *row) {
    if (field->type == FIELD_DOUBLE)
        return field_set(field, row, (union real_bits){.real = db_take_real(db)}.bits);
    return db_has_integer(db) && field_set(field, row, db_take_integer(db));
}

static bool take_row(struct database *db, int32_t version, const struct field *field, void *row) {
    for (; field_is_in(field, version); field++)
        if (!take_field(db, field, row))
            return false;
    return true;
}

bool rows_find(struct database *db, const char *name, int64_t *id) {
    db_query(db, "SELECT id FROM chips WHERE name = ?");
    db_bind_text(db, name);
    if (!db_step(db))
        return false;
    *id = db_take_integer(db);
    return true;
}

int64_t rows_unused_id(struct database *db) {
    db_query(db, "SELECT max(id) + 1 FROM chips");
    return db_step(db) && db_has_integer(db) ? db_take_integer(db) : 1;
}

bool rows_next(struct database *db, int64_t *id, char name[MAX_NAME + 1]) {
    db_query(db, "SELECT id, name FROM chips WHERE id > ? ORDER BY id LIMIT 1");
    db_bind_integer(db, *id);
    if (!db_step(db))
        return false;
    *id = db_take_integer(db);
    const char *text = db_take_text(db);
    struct error problem;
    if (store_check_name("chip", text, &problem))
        db_fail_damaged(db, problem.text);
    snprintf(name, MAX_NAME + 1, "%s", text);
    return true;
}

static vnor_status read_config(struct database *db, int64_t id, struct chip_config *config,
                               struct error *error) {
    int32_t version = db_version(db);
    db_query(db, "SELECT * FROM chips WHERE id = ?");
    db_bind_integer(db, id);
    if (!db_step(db))
        return fail(error, VNOR_E_CORRUPT, "its settings are missing");
    db_take_integer(db); /* the id */
    db_take_text(db);    /* the name */
    if (part_from_stored_text(db_take_text(db), &config->part, error))
        return error->status;
    if (!take_row(db, version, config_fields, config))
        return fail(error, VNOR_E_CORRUPT, "a setting is out of range");
    return VNOR_OK;
}

static bool read_list(struct database *db, int64_t id, enum list_id list,
                      struct chip_record *record) {
    int32_t version = db_version(db);
    db_query(db, list_sql[list].select);
    db_bind_integer(db, id);
    uint32_t length = 0;
    for (; db_step(db); length++) {
        db_take_integer(db); /* the chip */
        if (length == list_capacity(list, &record->nv.config.part) ||
            db_take_integer(db) != length ||
            !take_row(db, version, record_lists[list].fields,
                      (char *)record + list_row_offset(list, length)))
            return false;
    }
    return list_set_length(list, record, length);
}

static vnor_status read_lists(struct database *db, int64_t id, struct chip_record *record,
                              struct error *error) {
    int32_t version = db_version(db);
    for (enum list_id list = 0; list_is_in(list, version); list++)
        if (!read_list(db, id, list, record))
            return fail(error, VNOR_E_CORRUPT, "its %s make no sense", record_lists[list].name);
    return record_check(record, error);
}

vnor_status rows_read(struct database *db, int64_t id, struct chip_record **out,
                      struct error *error) {
    struct chip_config config = {0};
    *out = NULL;
    if (read_config(db, id, &config, error) || config_check(&config, error))
        return error->status = VNOR_E_CORRUPT;
    if (!(*out = record_new(&config)))
        return fail_no_memory(error);
    if (read_lists(db, id, *out, error) == VNOR_OK)
        return VNOR_OK;
    memset(*out, 0, record_size(*out));
    (*out)->nv.config = config;
    return error->status;
}

static void trim_list(struct database *db, int64_t id, enum list_id list, int64_t length) {
    db_query(db, list_sql[list].trim);
    db_bind_integer(db, id);
    db_bind_integer(db, length);
    db_step(db);
}

/* Writes the rows of a list that have changed. `saved` is NULL if the list has no rows yet. */
static void update_list(struct database *db, int64_t id, enum list_id list,
                        const struct chip_record *saved, const struct chip_record *record) {
    uint32_t length = list_length(list, record);
    uint32_t saved_length = saved ? list_length(list, saved) : 0;
    if (length < saved_length)
        trim_list(db, id, list, length);
    for (uint32_t position = 0; position < length; position++) {
        size_t offset = list_row_offset(list, position);
        const char *row = (const char *)record + offset;
        if (position < saved_length &&
            memcmp(row, (const char *)saved + offset, record_lists[list].row_size) == 0)
            continue;
        db_query(db, list_sql[list].put);
        db_bind_integer(db, id);
        db_bind_integer(db, position);
        bind_row(db, record_lists[list].fields, row);
        db_step(db);
    }
}

/* The clock is the only setting that can change. */
static void update_clock(struct database *db, int64_t id, const struct chip_config *saved,
                         const struct chip_config *config) {
    if (saved->clock == config->clock && saved->speed == config->speed)
        return;
    db_query(db, "UPDATE chips SET clock = ?, speed = ? WHERE id = ?");
    db_bind_integer(db, config->clock);
    db_bind_real(db, config->speed);
    db_bind_integer(db, id);
    db_step(db);
}

void rows_update(struct database *db, int64_t id, const struct chip_record *saved,
                 const struct chip_record *record) {
    schema_migrate(db);
    if (saved)
        update_clock(db, id, &saved->nv.config, &record->nv.config);
    for (enum list_id list = 0; list < LIST_COUNT; list++)
        update_list(db, id, list, saved, record);
}

void rows_write(struct database *db, int64_t id, const char *name,
                const struct chip_record *record) {
    char text[VNOR_PART_TEXT_SIZE];
    schema_migrate(db);
    rows_delete(db, id);
    db_query(db, put_chip_sql);
    db_bind_integer(db, id);
    db_bind_text(db, name);
    db_bind_text(db, part_text(&record->nv.config.part, text));
    bind_row(db, config_fields, &record->nv.config);
    db_step(db);
    rows_update(db, id, NULL, record);
}

void rows_delete(struct database *db, int64_t id) {
    int32_t version = db_version(db);
    for (enum list_id list = 0; list_is_in(list, version); list++)
        trim_list(db, id, list, INT64_MIN);
    db_query(db, "DELETE FROM chips WHERE id = ?");
    db_bind_integer(db, id);
    db_step(db);
}

size_t rows_read_snapshots(struct database *db, int64_t id,
                           struct snapshot_entry entries[MAX_SNAPSHOTS]) {
    db_query(db, "SELECT name, created, time_ns, size FROM snapshots WHERE chip = ? ORDER BY id");
    db_bind_integer(db, id);
    size_t count = 0;
    while (count < MAX_SNAPSHOTS && db_step(db)) {
        struct snapshot_entry *entry = &entries[count++];
        const char *name = db_take_text(db);
        struct error problem;
        if (store_check_name("snapshot", name, &problem))
            db_fail_damaged(db, problem.text);
        snprintf(entry->name, sizeof entry->name, "%s", name);
        entry->created = db_take_integer(db);
        entry->time_ns = db_take_integer(db);
        entry->size = db_take_integer(db);
    }
    return count;
}

void rows_delete_snapshot(struct database *db, int64_t id, const char *name) {
    db_query(db, "DELETE FROM snapshots WHERE chip = ? AND name = ?");
    db_bind_integer(db, id);
    db_bind_text(db, name);
    db_step(db);
}
