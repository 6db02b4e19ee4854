/* Tables that describe a chip's record: the settings that follow its part, and lists whose
 * rows are made of fields. The code for the database and for the snapshot file both walk these
 * tables, so their order and sizes are part of the stored formats. A new field goes at the end of
 * its table, with the version that adds it. It must be a number whose 0 means what the older
 * versions meant without it. */
#ifndef STORE_FIELDS_H
#define STORE_FIELDS_H

#include "lib/chip/nonvolatile.h"

enum field_type { FIELD_UNSIGNED, FIELD_DOUBLE };

/* A member of a struct. A table of fields ends with one whose size is 0. */
struct field {
    const char *column; /* its name in the database */
    uint8_t offset, size;
    enum field_type type;
    uint32_t version; /* the format version that added it */
};

extern const struct field config_fields[], counter_fields[];

/* Returns whether `field` is a field of that format version, rather than a newer one or the end of
 * its table. */
static inline bool field_is_in(const struct field *field, uint32_t version) {
    return field->size && field->version <= version;
}

/* These get and set the bits of a field in `row`. field_set() returns false if they do not fit. */
uint64_t field_get(const struct field *field, const void *row);
bool field_set(const struct field *field, void *row, uint64_t value);
/* Reads what part_text() has written. It fails with VNOR_E_CORRUPT and the reason. */
vnor_status part_from_stored_text(const char *text, struct part *out, struct error *error);

enum list_id {
    LIST_BLOCKS,
    LIST_FAULTS,
    LIST_CUTS,
    LIST_SAMPLES,
    LIST_RUNS,
    LIST_RUN_BLOCKS,
    LIST_COUNT
};

struct list {
    const char *name, *table; /* for messages, and in the database */
    const struct field *fields;
    size_t offset, row_size; /* of its array in a chip_record */
    uint32_t capacity;       /* for any part */
};

extern const struct list record_lists[LIST_COUNT];

/* A format version has the lists up to the first for which this is false. */
static inline bool list_is_in(enum list_id list, uint32_t version) {
    return list < LIST_COUNT && field_is_in(record_lists[list].fields, version);
}

/* Returns the offset of a row in a chip_record. */
size_t list_row_offset(enum list_id list, uint32_t position);
uint32_t list_capacity(enum list_id list, const struct part *part);

uint32_t list_length(enum list_id list, const struct chip_record *record);
/* Sets a list's length after its rows have been filled in. Returns false if the record cannot have
 * that many rows. */
bool list_set_length(enum list_id list, struct chip_record *record, uint32_t length);

#endif
