/*
 * All that a chip keeps without power. These structs are how the layers hand it to each other;
 * none of them is a file format.
 *
 * Flags are bytes rather than bools, since any bytes may turn up in shared memory.
 */
#ifndef LIB_RECORD_H
#define LIB_RECORD_H

#include "lib/error.h"

enum {
    MAX_BLOCKS = 72, /* of the largest part, with its Extended Block */
    MAX_FAULTS = 64,
    MAX_WEAR_SAMPLES = 64,
    MILLION = 1000000,
};

#define MAX_TIME_NS ((uint64_t)INT64_MAX) /* 292 years; device time stops here */
#define MAX_ERASES UINT64_C(1000000000000)

/* vnor_options, checked and with the defaults filled in. It never changes. */
struct chip_config {
    uint64_t seed;
    double speed;
    uint32_t endurance;
    uint16_t grade_ns;
    uint16_t maker, device;
    uint8_t part; /* for vnor_part_at(); files hold the name instead */
    uint8_t width, clock, timing, decode;
    uint8_t unstable, factory_locked, silent_overwrite;
};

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
struct chip_kept {
    struct chip_config config;
    struct chip_cut cut;
    uint32_t fault_count;
    struct chip_block blocks[MAX_BLOCKS]; /* the Extended Block, if any, follows the last block */
    struct chip_fault faults[MAX_FAULTS];
};

/* What any bus cycle may change. */
struct chip_counters {
    uint64_t now_ns;
    uint64_t draws; /* the seed's position */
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
    struct chip_kept kept;
    struct wear_history history;
};

/*
 * Beside its cells a chip has side memory: the counters at SIDE_COUNTERS_OFFSET, and from
 * SIDE_SPARE_OFFSET on the spare memory. What stands before the counters is the store's.
 * The spare memory is the Extended Block, if the part has one; then, on an unstable chip, a bit
 * for each bit of the cells and of the Extended Block, set where that one is unstable.
 */
enum { SIDE_COUNTERS_OFFSET = 32, SIDE_SPARE_OFFSET = 64 };

vnor_status config_from_options(struct chip_config *config, const vnor_options *options,
                                struct error *error);
vnor_options config_to_options(const struct chip_config *config);
vnor_status config_check(const struct chip_config *config, struct error *error);
size_t config_cells_size(const struct chip_config *config);
size_t config_spare_size(const struct chip_config *config);

/* Makes `kept`, the cells and the spare memory those of a chip new from the factory. */
void record_factory(struct chip_kept *kept, const struct chip_config *config, uint8_t *cells,
                    uint8_t *spare);
vnor_status fault_check(const vnor_part *part, const struct chip_fault *fault, struct error *error);
/* For a record read from outside: VNOR_E_CORRUPT unless every field is in its range. */
vnor_status record_check(const struct chip_record *record, struct error *error);

#endif
