#include "store/record.h"

#include "lib/part/part_file.h"
#include "store/fields.h"
#include "store/files/io.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
    WORD_SIZE = 4,  /* of each list's length, and of the length of a part file */
    NAME_SIZE = 16, /* of the field for a built-in part's name */
    CUSTOM_PART_VERSION = 2,
};

struct chip_record *record_new(const struct chip_config *config) {
    struct chip_record *record = calloc(1, sizeof *record + block_states_size(&config->part));
    if (record)
        record->nv.config = *config;
    return record;
}

size_t record_size(const struct chip_record *record) {
    return sizeof *record + block_states_size(&record->nv.config.part);
}

struct chip_record *record_clone(const struct chip_record *record) {
    struct chip_record *clone = malloc(record_size(record));
    return clone ? memcpy(clone, record, record_size(record)) : NULL;
}

/* ---- Encoding ---- */

/* A writer whose `bytes` are NULL only counts the size. */
struct writer {
    uint8_t *bytes;
    size_t size;
    uint32_t version;
    bool has_lost_data; /* whether something that `version` lacks was not 0 */
};

static void put_bytes(struct writer *writer, const void *bytes, size_t size) {
    if (writer->bytes)
        memcpy(writer->bytes + writer->size, bytes, size);
    writer->size += size;
}

static void put_number(struct writer *writer, uint64_t value, size_t size) {
    for (size_t i = 0; i < size; i++)
        put_bytes(writer, &(uint8_t){value >> 8 * i}, 1);
}

/* A custom part has an empty name, which its part file follows. */
static void put_part(struct writer *writer, const struct part *part) {
    char name[NAME_SIZE] = {0}, text[VNOR_PART_TEXT_SIZE];
    if (!part->info.is_custom)
        memcpy(name, part->name, strnlen(part->name, NAME_SIZE));
    put_bytes(writer, name, NAME_SIZE);
    if (!part->info.is_custom)
        return;
    size_t length = vnor_part_export(&part->info, text, sizeof text);
    put_number(writer, length, WORD_SIZE);
    put_bytes(writer, text, length);
    writer->has_lost_data |= writer->version < CUSTOM_PART_VERSION;
}

static void put_row(struct writer *writer, const struct field *field, const void *row) {
    for (; field->size; field++)
        if (field_is_in(field, writer->version))
            put_number(writer, field_get(field, row), field->size);
        else
            writer->has_lost_data |= field_get(field, row) != 0;
}

static void put_record(struct writer *writer, const struct chip_record *record,
                       const struct chip_counters *counters) {
    put_part(writer, &record->nv.config.part);
    put_row(writer, config_fields, &record->nv.config);
    if (counters)
        put_row(writer, counter_fields, counters);
    for (enum list_id list = 0; list < LIST_COUNT; list++) {
        uint32_t length = list_length(list, record);
        if (list_is_in(list, writer->version))
            put_number(writer, length, WORD_SIZE);
        for (uint32_t i = 0; i < length; i++)
            put_row(writer, record_lists[list].fields,
                    (const char *)record + list_row_offset(list, i));
    }
}

uint32_t record_oldest_version(const struct chip_record *record) {
    for (uint32_t version = 1;; version++) {
        assert(version <= RECORD_VERSION);
        struct writer measure = {.version = version};
        put_record(&measure, record, NULL);
        if (!measure.has_lost_data)
            return version;
    }
}

static size_t encoded_row_size(const struct field *field) {
    size_t size = 0;
    for (; field->size; field++)
        size += field->size;
    return size;
}

size_t record_most_bytes(const struct part *part) {
    struct writer measure = {.version = RECORD_VERSION, .size = encoded_row_size(config_fields)};
    put_part(&measure, part);
    for (enum list_id list = 0; list < LIST_COUNT; list++)
        measure.size +=
            WORD_SIZE + list_capacity(list, part) * encoded_row_size(record_lists[list].fields);
    assert(measure.size + sizeof(struct chip_counters) <= MAX_ENCODED_RECORD);
    return measure.size;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the writer writes to the bytes. */
size_t record_encode(const struct chip_record *record, const struct chip_counters *counters,
                     uint32_t version, uint8_t *bytes) {
    struct writer writer = {.bytes = bytes, .version = version};
    put_record(&writer, record, counters);
    return writer.size;
}

/* ---- Decoding ---- */

/* A reader gives zeros past its end, so its user needs only one check, after the last field. */
struct reader {
    struct encoded_record rest;
    bool has_run_out;
};

static uint64_t take_number(struct reader *reader, size_t size) {
    uint64_t value = 0;
    reader->has_run_out |= size > reader->rest.size;
    for (size_t i = 0; i < size && reader->rest.size > 0; i++, reader->rest.size--)
        value |= (uint64_t)*reader->rest.bytes++ << 8 * i;
    return value;
}

static void take_text(struct reader *reader, char *text, size_t length) {
    for (size_t i = 0; i < length; i++)
        text[i] = (char)take_number(reader, 1);
    text[length] = '\0';
}

static vnor_status take_part(struct reader *reader, struct part *part, struct error *error) {
    char text[VNOR_PART_TEXT_SIZE];
    take_text(reader, text, NAME_SIZE);
    if (!*text && reader->rest.version >= CUSTOM_PART_VERSION) {
        uint32_t length = take_number(reader, WORD_SIZE);
        take_text(reader, text, min_u64(length, sizeof text - 1));
        if (strlen(text) != length || !strchr(text, '\n'))
            return fail(error, VNOR_E_CORRUPT, "its part file is not whole");
    }
    return part_from_stored_text(text, part, error);
}

static void take_row(struct reader *reader, const struct field *field, void *row) {
    for (; field_is_in(field, reader->rest.version); field++)
        field_set(field, row, take_number(reader, field->size));
}

static bool take_list(struct reader *reader, enum list_id list, struct chip_record *record) {
    uint32_t length = take_number(reader, WORD_SIZE);
    if (length > list_capacity(list, &record->nv.config.part))
        return false;
    for (uint32_t i = 0; i < length; i++)
        take_row(reader, record_lists[list].fields, (char *)record + list_row_offset(list, i));
    return list_set_length(list, record, length);
}

static vnor_status take_rest(struct reader *reader, struct chip_record *record,
                             struct chip_counters *counters, struct error *error) {
    take_row(reader, config_fields, &record->nv.config);
    if (counters)
        take_row(reader, counter_fields, counters);
    if (counters && counters->now_ns > MAX_TIME_NS)
        return fail(error, VNOR_E_CORRUPT, "its device time is out of range");
    for (enum list_id list = 0; list_is_in(list, reader->rest.version); list++)
        if (!take_list(reader, list, record))
            return fail(error, VNOR_E_CORRUPT, "it has a wrong number of %s",
                        record_lists[list].name);
    if (record_check(record, error))
        return error->status;
    return reader->has_run_out ? fail(error, VNOR_E_CORRUPT, "it is cut short") : VNOR_OK;
}

vnor_status record_decode_start(struct encoded_record *from, struct chip_counters *counters,
                                struct chip_record **out, struct error *error) {
    struct reader reader = {.rest = *from};
    struct chip_config config = {0};
    *out = NULL;
    if (from->version < 1 || from->version > RECORD_VERSION)
        return fail(error, VNOR_E_CORRUPT, "its version is not known to this release");
    if (take_part(&reader, &config.part, error))
        return error->status;
    struct chip_record *record = record_new(&config);
    if (!record)
        return fail_no_memory(error);
    if (take_rest(&reader, record, counters, error)) {
        free(record);
        return error->status;
    }
    *from = reader.rest;
    *out = record;
    return VNOR_OK;
}

vnor_status record_decode(struct encoded_record from, struct chip_record **out,
                          struct error *error) {
    vnor_status status = record_decode_start(&from, NULL, out, error);
    if (status || !from.size)
        return status;
    free(*out);
    *out = NULL;
    return fail(error, VNOR_E_CORRUPT, "it is too long");
}
