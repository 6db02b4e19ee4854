/* A chip at rest, whole and on the heap; and the snapshot file, which is one of these as bytes. */
#ifndef STORE_COPY_H
#define STORE_COPY_H

#include "lib/chip/nonvolatile.h"

struct chip_copy {
    struct chip_record record;
    struct chip_counters counters;
    uint8_t *cells, *aux; /* in the same allocation, so free() frees all */
};

/* A copy with only its config set, and its cells and spare memory undefined; NULL without memory.
 */
struct chip_copy *copy_allocate(const struct chip_config *config);

/* The caller frees `bytes`. The same chip always gives the same bytes. */
vnor_status copy_encode(const struct chip_copy *copy, uint8_t **bytes, size_t *size,
                        struct error *error);
/* Takes any bytes; VNOR_E_CORRUPT says what is wrong with them. The caller frees `out`. */
vnor_status copy_decode(const uint8_t *bytes, size_t size, struct chip_copy **out,
                        struct error *error);

enum { MAX_ENCODED_RECORD = 4008 };

/* Encodes a record alone, as in a snapshot file but without the counters. Returns its size. */
size_t record_encode(const struct chip_record *record, uint8_t bytes[MAX_ENCODED_RECORD]);
/* Takes any bytes, and returns false unless they are a valid record. */
bool record_decode(const uint8_t *bytes, size_t size, struct chip_record *out);

#endif
