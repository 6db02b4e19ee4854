/* Encodes and decodes the snapshot file, whose layout docs/storage.md gives. */
#include "store/copy.h"

#include "store/fields.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define MAGIC "vnorsnap"

enum {
    MAGIC_SIZE = sizeof MAGIC - 1,
    WORD_SIZE = 4, /* of the version, each list's length and the checksum */
    PART_SIZE = 16,
};

struct chip_copy *copy_allocate(const struct chip_config *config) {
    size_t cells_size = config_cells_size(config);
    struct chip_copy *copy = malloc(sizeof *copy + cells_size + config_aux_size(config));
    if (!copy)
        return NULL;
    memset(copy, 0, sizeof *copy);
    copy->record.nv.config = *config;
    copy->cells = (uint8_t *)(copy + 1);
    copy->aux = copy->cells + cells_size;
    return copy;
}

/* A writer whose `bytes` are NULL only counts the size. */
struct writer {
    uint8_t *bytes;
    size_t size;
    uint32_t version;
    bool has_lost_data; /* whether a field that `version` lacks was not 0 */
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

static void put_part(struct writer *writer, const char *name) {
    char padded[PART_SIZE] = {0};
    memcpy(padded, name, strnlen(name, PART_SIZE));
    put_bytes(writer, padded, PART_SIZE);
}

static void put_row(struct writer *writer, const struct field *field, const void *row) {
    for (; field->size; field++)
        if (!field_is_in(field, writer->version))
            writer->has_lost_data |= field_get(field, row) != 0;
        else if (field->type == FIELD_PART)
            put_part(writer, field_get_part(field, row));
        else
            put_number(writer, field_get(field, row), field->size);
}

static void put_lists(struct writer *writer, const struct chip_record *record) {
    for (enum list_id list = 0; list < LIST_COUNT; list++) {
        uint32_t length = list_length(list, record);
        put_number(writer, length, WORD_SIZE);
        for (uint32_t i = 0; i < length; i++)
            put_row(writer, record_lists[list].fields,
                    (const char *)record + list_row_offset(list, i));
    }
}

static void put_record(struct writer *writer, const struct chip_record *record) {
    put_row(writer, config_fields, &record->nv.config);
    put_lists(writer, record);
}

size_t record_encode(const struct chip_record *record, uint8_t bytes[MAX_ENCODED_RECORD]) {
    struct writer writer = {.version = RECORD_VERSION};
    put_record(&writer, record);
    assert(writer.size <= MAX_ENCODED_RECORD);
    writer.bytes = bytes;
    writer.size = 0;
    put_record(&writer, record);
    return writer.size;
}

static void put_copy(struct writer *writer, const struct chip_copy *copy) {
    const struct chip_record *record = &copy->record;
    put_bytes(writer, MAGIC, MAGIC_SIZE);
    put_number(writer, writer->version, WORD_SIZE);
    put_row(writer, config_fields, &record->nv.config);
    put_row(writer, counter_fields, &copy->counters);
    put_lists(writer, record);
    put_bytes(writer, copy->cells, config_cells_size(&record->nv.config));
    put_bytes(writer, copy->aux, config_aux_size(&record->nv.config));
}

/* Finds the oldest version that can hold the copy, and its size in that version. */
static struct writer measure_copy(const struct chip_copy *copy) {
    for (uint32_t version = 1;; version++) {
        assert(version <= RECORD_VERSION);
        struct writer measure = {.version = version};
        put_copy(&measure, copy);
        if (!measure.has_lost_data)
            return measure;
    }
}

vnor_status copy_encode(const struct chip_copy *copy, uint8_t **bytes, size_t *size,
                        struct error *error) {
    const struct writer measure = measure_copy(copy);
    struct writer writer = {.bytes = malloc(measure.size + WORD_SIZE), .version = measure.version};
    if (!writer.bytes)
        return fail(error, VNOR_E_NO_MEMORY, "out of memory for the snapshot");
    put_copy(&writer, copy);
    put_number(&writer, crc32_z(0, writer.bytes, writer.size), WORD_SIZE);
    assert(writer.size == measure.size + WORD_SIZE);
    *bytes = writer.bytes;
    *size = writer.size;
    return VNOR_OK;
}

/* A reader gives zeros past its end, so its user needs only one check, after the last field. */
struct reader {
    const uint8_t *bytes;
    size_t left;
    uint32_t version;
    bool has_run_out;
};

static uint64_t take_number(struct reader *reader, size_t size) {
    uint64_t value = 0;
    reader->has_run_out |= size > reader->left;
    for (size_t i = 0; i < size && reader->left > 0; i++, reader->left--)
        value |= (uint64_t)*reader->bytes++ << 8 * i;
    return value;
}

static bool take_part(struct reader *reader, const struct field *field, void *row) {
    char name[PART_SIZE + 1] = {0};
    for (size_t i = 0; i < PART_SIZE; i++)
        name[i] = (char)take_number(reader, 1);
    return field_set_part(field, row, name);
}

/* Returns false if the row names an unknown part. */
static bool take_row(struct reader *reader, const struct field *field, void *row) {
    for (; field_is_in(field, reader->version); field++)
        if (field->type != FIELD_PART)
            field_set(field, row, take_number(reader, field->size));
        else if (!take_part(reader, field, row))
            return false;
    return true;
}

static bool take_list(struct reader *reader, enum list_id list, struct chip_record *record) {
    uint32_t length = take_number(reader, WORD_SIZE);
    if (length > record_lists[list].capacity)
        return false;
    for (uint32_t i = 0; i < length; i++)
        take_row(reader, record_lists[list].fields, (char *)record + list_row_offset(list, i));
    return list_set_length(list, record, length);
}

bool record_decode(const uint8_t *bytes, size_t size, uint32_t version, struct chip_record *out) {
    struct reader reader = {.bytes = bytes, .left = size, .version = version};
    struct error ignored;
    memset(out, 0, sizeof *out);
    if (version < 1 || version > RECORD_VERSION ||
        !take_row(&reader, config_fields, &out->nv.config))
        return false;
    for (enum list_id list = 0; list < LIST_COUNT; list++)
        if (!take_list(&reader, list, out))
            return false;
    return reader.left == 0 && !reader.has_run_out && record_check(out, &ignored) == VNOR_OK;
}

/* Reads everything before the cells, and checks that exactly the cells and the auxiliary data are
 * left. */
static vnor_status take_record(struct reader *reader, struct chip_record *record,
                               struct chip_counters *counters, struct error *error) {
    const struct chip_config *config = &record->nv.config;
    if (!take_row(reader, config_fields, &record->nv.config))
        return fail(error, VNOR_E_CORRUPT, "its part is not known to this release");
    take_row(reader, counter_fields, counters);
    if (counters->now_ns > MAX_TIME_NS)
        return fail(error, VNOR_E_CORRUPT, "its device time is out of range");
    for (enum list_id list = 0; list < LIST_COUNT; list++)
        if (!take_list(reader, list, record))
            return fail(error, VNOR_E_CORRUPT, "it has a wrong number of %s",
                        record_lists[list].name);
    if (record_check(record, error))
        return error->status;
    if (reader->left != config_cells_size(config) + config_aux_size(config))
        return fail(error, VNOR_E_CORRUPT, "its size is not that of its part");
    return VNOR_OK;
}

/* Checks the magic number, the version and the checksum, which every version of the file has. It
 * leaves `reader` with the version, and with the bytes between that and the checksum. */
static vnor_status check_header_and_checksum(struct reader *reader, struct error *error) {
    const struct reader whole = *reader;
    if (whole.left < MAGIC_SIZE || memcmp(whole.bytes, MAGIC, MAGIC_SIZE) != 0)
        return fail(error, VNOR_E_CORRUPT, "the file is not a vnor snapshot");
    take_number(reader, MAGIC_SIZE);
    reader->version = take_number(reader, WORD_SIZE);
    if (reader->version > RECORD_VERSION)
        return fail(error, VNOR_E_CORRUPT,
                    "the snapshot has format version %" PRIu32
                    ", newer than this release's %d: upgrade vnor",
                    reader->version, RECORD_VERSION);

    size_t checked = whole.left - WORD_SIZE;
    struct reader trailer = {.bytes = whole.bytes + checked, .left = WORD_SIZE};
    if (reader->version == 0 || reader->left < WORD_SIZE ||
        take_number(&trailer, WORD_SIZE) != crc32_z(0, whole.bytes, checked))
        return fail(error, VNOR_E_CORRUPT,
                    "the snapshot is damaged or cut short: its checksum does not match");
    reader->left -= WORD_SIZE;
    return VNOR_OK;
}

vnor_status copy_decode(const uint8_t *bytes, size_t size, struct chip_copy **out,
                        struct error *error) {
    struct reader reader = {.bytes = bytes, .left = size};
    struct chip_record record = {0};
    struct chip_counters counters = {0};
    if (check_header_and_checksum(&reader, error))
        return error->status;
    if (take_record(&reader, &record, &counters, error))
        return error_prefix(error, "the snapshot is damaged");

    struct chip_copy *copy = copy_allocate(&record.nv.config);
    if (!copy)
        return fail(error, VNOR_E_NO_MEMORY, "out of memory for the snapshot");
    copy->record = record;
    copy->counters = counters;
    memcpy(copy->cells, reader.bytes, reader.left); /* This also fills `aux`, which follows. */
    *out = copy;
    return VNOR_OK;
}
