/* A copy on the heap of all that a chip keeps without power, and its encoding as a snapshot
 * file. */
#ifndef STORE_COPY_H
#define STORE_COPY_H

#include "lib/chip/nonvolatile.h"

/* The newest format version of records, snapshot files and the database. */
enum { RECORD_VERSION = 2 };

struct chip_copy {
    struct chip_record record;
    struct chip_counters counters;
    uint8_t *cells, *aux; /* in the struct's own allocation */
};

/* Allocates a copy and sets its config. Its cells and auxiliary data are undefined, and the rest is
 * zero. Returns NULL without memory. The caller frees it with one free(). */
struct chip_copy *copy_allocate(const struct chip_config *config);

/* Encodes a snapshot file, which the caller frees, in the oldest version that can hold the chip.
 * The same chip always gives the same bytes. */
vnor_status copy_encode(const struct chip_copy *copy, uint8_t **bytes, size_t *size,
                        struct error *error);
/* Decodes a snapshot file into a copy, which the caller frees. It accepts untrusted bytes, and
 * fails with VNOR_E_CORRUPT and the reason if they are not a valid snapshot. */
vnor_status copy_decode(const uint8_t *bytes, size_t size, struct chip_copy **out,
                        struct error *error);

enum { MAX_ENCODED_RECORD = 4008 };

/* Encodes a record alone, as in a snapshot file of RECORD_VERSION but without the counters. Returns
 * its size. The bytes do not say their version, so the caller stores that beside them. */
size_t record_encode(const struct chip_record *record, uint8_t bytes[MAX_ENCODED_RECORD]);
/* Decodes what record_encode() wrote when RECORD_VERSION was `version`. It accepts untrusted bytes,
 * and returns false unless they are a valid record of a version that this release knows. */
bool record_decode(const uint8_t *bytes, size_t size, uint32_t version, struct chip_record *out);

#endif
