/*
 * A chip's record as data: its settings and four lists, each a row of fields. The database and the
 * snapshot file both walk these tables, so their order and sizes belong to format version 1.
 */
#ifndef STORE_FIELDS_H
#define STORE_FIELDS_H

#include "lib/chip/nonvolatile.h"

enum field_type {
    FIELD_UNSIGNED,
    FIELD_DOUBLE,
    FIELD_PART, /* an index in memory, a name on disk */
};

/* Tables of these end with a size of 0. */
struct field {
    uint8_t offset, size;
    enum field_type type;
};

extern const struct field config_fields[], counter_fields[];

/* A field's bits. field_set() returns false if they do not fit. */
uint64_t field_get(const struct field *field, const void *row);
bool field_set(const struct field *field, void *row, uint64_t value);
const char *field_get_part(const struct field *field, const void *row);
bool field_set_part(const struct field *field, void *row, const char *name);

enum list_id { LIST_BLOCKS, LIST_FAULTS, LIST_CUTS, LIST_SAMPLES, LIST_COUNT };

struct list {
    const char *name;
    const struct field *fields;
    size_t offset, row_size; /* of its array in a chip_record */
    uint32_t capacity;
};

extern const struct list record_lists[LIST_COUNT];

/* Where a row lies in a chip_record. */
size_t list_row_offset(enum list_id list, uint32_t position);
uint32_t list_length(enum list_id list, const struct chip_record *record);
/* For a record whose rows have been filled in. False if it cannot have that many. */
bool list_set_length(enum list_id list, struct chip_record *record, uint32_t length);

#endif
