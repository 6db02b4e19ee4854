/*
 * All that a chip keeps without power. These structs are how the layers hand it to each other;
 * none of them is a file format.
 *
 * Flags are bytes rather than bools, since any bytes may turn up in shared memory.
 */
#ifndef LIB_CHIP_NONVOLATILE_H
#define LIB_CHIP_NONVOLATILE_H

#include "lib/base/time.h"
#include "lib/chip/config.h"

enum {
    MAX_BLOCKS = 72, /* of the largest part, with its Extended Block */
    MAX_FAULTS = 64,
    MAX_WEAR_SAMPLES = 64,
};

#define MAX_ERASES UINT64_C(1000000000000)

struct chip_block {
    uint64_t erases;
    uint32_t age_hours;    /* how long its data has lain */
    uint32_t age_checksum; /* of the data that lay so long */
    uint8_t is_protected, failed;
};

struct chip_fault {
    uint32_t id, offset, size;
    uint8_t kind, bit;
};

struct chip_cut {
    uint64_t operation; /* a value of chip_counters.operations, not counted from now */
    uint64_t time_ns;
    uint32_t millionths;
    uint8_t kind;
};

/* What changes rarely, and only in the chip's host. */
struct nv_state {
    struct chip_config config;
    struct chip_cut cut;
    uint32_t fault_count;
    struct chip_block blocks[MAX_BLOCKS]; /* the Extended Block, if any, follows the last block */
    struct chip_fault faults[MAX_FAULTS];
};

/* What any bus cycle may change. */
struct chip_counters {
    uint64_t now_ns;
    uint64_t random_count; /* the seed's position */
    uint64_t operations;
};

struct wear_sample {
    uint64_t time_ns, total_erases, max_erases;
};

struct wear_history {
    uint32_t count;
    struct wear_sample samples[MAX_WEAR_SAMPLES];
};

struct chip_record {
    struct nv_state nv;
    struct wear_history history;
};

/*
 * Beside its cells a chip has side memory: the counters at METADATA_COUNTERS_OFFSET, and from
 * METADATA_AUX_OFFSET on the spare memory. What stands before the counters is the store's.
 * The spare memory is the Extended Block, if the part has one; then, on an unstable chip, a bit
 * for each bit of the cells and of the Extended Block, set where that one is unstable.
 */
enum { METADATA_COUNTERS_OFFSET = 32, METADATA_AUX_OFFSET = 64 };

/* Makes `kept`, the cells and the spare memory those of a chip new from the factory. */
void record_factory(struct nv_state *nv, const struct chip_config *config, uint8_t *cells,
                    uint8_t *aux);
vnor_status fault_check(const vnor_part *part, const struct chip_fault *fault, struct error *error);
/* For a record read from outside: VNOR_E_CORRUPT unless every field is in its range. */
vnor_status record_check(const struct chip_record *record, struct error *error);

#endif
