/* A record is all that a chip keeps without power, apart from its cells and counters. These
 * functions allocate records, and encode them as docs/storage.md describes. */
#ifndef STORE_RECORD_H
#define STORE_RECORD_H

#include "lib/chip/nonvolatile.h"

/* The newest format version of records, snapshot files and the database. */
enum { RECORD_VERSION = 3 };

/* These two return a record that the caller frees, or NULL without memory. A new one is all zeros
 * but for its settings. */
struct chip_record *record_new(const struct chip_config *config);
struct chip_record *record_clone(const struct chip_record *record);
/* Returns the bytes that a record takes in memory. */
size_t record_size(const struct chip_record *record);

/* Returns the oldest format version that can hold the record. */
uint32_t record_oldest_version(const struct chip_record *record);

enum { MAX_ENCODED_RECORD = 48 << 10 };

/* Returns the most bytes that a record of that part can take when it is encoded without
 * counters. */
size_t record_most_bytes(const struct part *part);

/* Encodes a record, and returns its size. With `bytes` NULL it only measures. A snapshot file has
 * the counters in the middle of it; elsewhere `counters` is NULL. The bytes do not say their
 * version. */
size_t record_encode(const struct chip_record *record, const struct chip_counters *counters,
                     uint32_t version, uint8_t *bytes);

/* These are bytes that start with an encoded record. */
struct encoded_record {
    const uint8_t *bytes;
    size_t size;
    uint32_t version;
};

/* Decodes a record, which the caller frees, and leaves `from` with the bytes that follow it. It
 * accepts untrusted bytes, and fails with VNOR_E_CORRUPT and the reason. */
vnor_status record_decode_start(struct encoded_record *from, struct chip_counters *counters,
                                struct chip_record **out, struct error *error);

/* Does the same for a record without counters that nothing follows. */
vnor_status record_decode(struct encoded_record from, struct chip_record **out,
                          struct error *error);

#endif
