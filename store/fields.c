#include "store/fields.h"

#include "lib/part/part_file.h"

#include <assert.h>
#include <string.h>

#define MEMBER(type, member) offsetof(struct type, member), sizeof(((struct type *)0)->member)
#define NAMED(column, type, member, version)                                                       \
    { column, MEMBER(type, member), FIELD_UNSIGNED, version }
#define UNSIGNED(type, member, version) NAMED(#member, type, member, version)

/* CHIP_OPTIONS grows at its end, so each version has the options up to a certain one. */
#define IS_AFTER(last, name)                                                                       \
    (offsetof(struct chip_config, name) > offsetof(struct chip_config, last))
#define OPTION_VERSION(name) (IS_AFTER(silent_overwrite, name) ? 2 : 1)
#define OPTION_TYPE(type) _Generic((type)0, double : FIELD_DOUBLE, default : FIELD_UNSIGNED)
#define OPTION_FIELD(type, name)                                                                   \
    {#name, MEMBER(chip_config, name), OPTION_TYPE(type), OPTION_VERSION(name)},

const struct field config_fields[] = {
    CHIP_OPTIONS(OPTION_FIELD){0},
};

const struct field counter_fields[] = {
    UNSIGNED(chip_counters, now_ns, 1),
    UNSIGNED(chip_counters, random_count, 1),
    UNSIGNED(chip_counters, operations, 1),
    {0},
};

static const struct field block_fields[] = {
    UNSIGNED(chip_block, erases, 1),
    NAMED("protected", chip_block, is_protected, 1),
    UNSIGNED(chip_block, failed, 1),
    UNSIGNED(chip_block, age_hours, 1),
    UNSIGNED(chip_block, age_checksum, 1),
    UNSIGNED(chip_block, weakness, 2),
    {0},
};

static const struct field fault_fields[] = {
    UNSIGNED(chip_fault, id, 1),   UNSIGNED(chip_fault, kind, 1), UNSIGNED(chip_fault, offset, 1),
    UNSIGNED(chip_fault, size, 1), UNSIGNED(chip_fault, bit, 1),  {0},
};

static const struct field cut_fields[] = {
    UNSIGNED(chip_cut, kind, 1),
    UNSIGNED(chip_cut, operation, 1),
    UNSIGNED(chip_cut, millionths, 1),
    UNSIGNED(chip_cut, time_ns, 1),
    UNSIGNED(chip_cut, tear, 2),
    UNSIGNED(chip_cut, seed, 2),
    {0},
};

static const struct field sample_fields[] = {
    UNSIGNED(wear_sample, time_ns, 1),
    UNSIGNED(wear_sample, total_erases, 1),
    UNSIGNED(wear_sample, max_erases, 1),
    {0},
};

static const struct field run_fields[] = {
    UNSIGNED(run_progress, state, 3),       UNSIGNED(run_progress, cycles, 3),
    UNSIGNED(run_progress, cycles_done, 3), UNSIGNED(run_progress, elapsed_ns, 3),
    UNSIGNED(run_progress, block, 3),       {0},
};

/* Each row is one word of a struct block_set. */
enum { BLOCKS_IN_ROW = 64 };
static const struct field run_block_fields[] = {
    {"bits", 0, sizeof(uint64_t), FIELD_UNSIGNED, 3},
    {0},
};

#define ARRAY(member, type) offsetof(struct chip_record, member), sizeof(struct type)

const struct list record_lists[LIST_COUNT] = {
    [LIST_BLOCKS] = {"blocks", "blocks", block_fields, ARRAY(blocks, chip_block), MAX_BLOCKS + 1},
    [LIST_FAULTS] = {"faults", "faults", fault_fields, ARRAY(nv.faults, chip_fault), MAX_FAULTS},
    [LIST_CUTS] = {"cuts", "cuts", cut_fields, ARRAY(nv.cut, chip_cut), 1},
    [LIST_SAMPLES] = {"wear samples", "wear_samples", sample_fields,
                      ARRAY(history.samples, wear_sample), MAX_WEAR_SAMPLES},
    [LIST_RUNS] = {"endurance runs", "runs", run_fields, ARRAY(run.progress, run_progress), 1},
    [LIST_RUN_BLOCKS] = {"endurance run's blocks", "run_blocks", run_block_fields,
                         offsetof(struct chip_record, run.blocks), sizeof(uint64_t),
                         MAX_BLOCKS / BLOCKS_IN_ROW},
};

/* Returns the offset, in a uint64_t, of as many low bytes as the field has. */
static size_t low_bytes(const struct field *field) {
    assert(field->size <= sizeof(uint64_t));
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? sizeof(uint64_t) - field->size : 0;
}

uint64_t field_get(const struct field *field, const void *row) {
    uint64_t value = 0;
    memcpy((char *)&value + low_bytes(field), (const char *)row + field->offset, field->size);
    return value;
}

bool field_set(const struct field *field, void *row, uint64_t value) {
    memcpy((char *)row + field->offset, (char *)&value + low_bytes(field), field->size);
    return field_get(field, row) == value;
}

vnor_status part_from_stored_text(const char *text, struct part *out, struct error *error) {
    vnor_status status = part_read(text, out, error);
    if (status && strchr(text, '\n')) {
        remove_cli_advice(error);
        error->status = VNOR_E_CORRUPT;
        return error_prefix(error, "its part cannot be read");
    }
    if (status || (!out->info.is_custom && strcmp(out->name, text) != 0))
        return fail(error, VNOR_E_CORRUPT, "its part is not known to this release");
    return VNOR_OK;
}

size_t list_row_offset(enum list_id list, uint32_t position) {
    assert(list < LIST_COUNT && position < record_lists[list].capacity);
    return record_lists[list].offset + position * record_lists[list].row_size;
}

uint32_t list_capacity(enum list_id list, const struct part *part) {
    if (list == LIST_RUN_BLOCKS)
        return (part->info.block_count + BLOCKS_IN_ROW - 1) / BLOCKS_IN_ROW;
    return list == LIST_BLOCKS ? part->info.block_count + (part->info.extended_size > 0)
                               : record_lists[list].capacity;
}

uint32_t list_length(enum list_id list, const struct chip_record *record) {
    bool has_run = record->run.progress.state != RUN_NONE;
    const uint32_t lengths[LIST_COUNT] = {
        [LIST_BLOCKS] = list_capacity(LIST_BLOCKS, &record->nv.config.part),
        [LIST_FAULTS] = record->nv.fault_count,
        [LIST_CUTS] = record->nv.cut.kind != VNOR_CUT_NONE,
        [LIST_SAMPLES] = record->history.count,
        [LIST_RUNS] = has_run,
        [LIST_RUN_BLOCKS] = has_run ? list_capacity(LIST_RUN_BLOCKS, &record->nv.config.part) : 0,
    };
    return lengths[list];
}

bool list_set_length(enum list_id list, struct chip_record *record, uint32_t length) {
    if (list == LIST_FAULTS)
        record->nv.fault_count = length;
    if (list == LIST_SAMPLES)
        record->history.count = length;
    return list_length(list, record) == length;
}
