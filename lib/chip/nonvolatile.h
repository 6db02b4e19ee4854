/*
 * This is a chip's non-volatile state, apart from its cells. The layers pass these structs to each
 * other, but none of them is a file format.
 *
 * Flags are bytes rather than bools, because shared memory may hold any value.
 */
#ifndef LIB_CHIP_NONVOLATILE_H
#define LIB_CHIP_NONVOLATILE_H

#include "lib/base/time.h"
#include "lib/chip/config.h"
#include "lib/part/limits.h"
#include "lib/part/ranges.h"

enum {
    MAX_FAULTS = 64,
    MAX_WEAR_SAMPLES = 64,
};

#define MAX_ERASES UINT64_C(1000000000000)

/* The tear `weak` leaves a block in one of the last two states, until its next full erase. The
 * stored formats hold these numbers. */
enum weakness {
    WEAK_NOT = 0,
    WEAK_LOSES_DATA = 1,    /* Programs succeed, but a power loss takes some of their bits back. */
    WEAK_FAILS_PROGRAMS = 2 /* Programs fail with DQ5 as well. */
};

/* It is packed, so that it can lie anywhere in the memory of an embedded chip. */
struct __attribute__((packed)) chip_block {
    uint64_t erases;
    uint32_t age_hours;    /* the simulated age of its data */
    uint32_t age_checksum; /* the checksum of that data, to notice a rewrite */
    uint8_t is_protected, failed;
    uint8_t weakness; /* an enum weakness */
};

struct chip_fault {
    uint32_t id, offset, size;
    uint8_t kind, bit;
};

struct chip_cut {
    uint64_t operation; /* an absolute value of chip_counters.operations */
    uint64_t time_ns;
    uint64_t seed;
    uint32_t millionths;
    uint32_t marks; /* as in vnor_cut; it is 0 in an armed cut, and is not stored */
    uint8_t kind;
    uint8_t tear; /* a vnor_tear */
};

/* This state changes rarely, and a direct client never changes it. The same holds for the blocks'
 * states, which lie apart because their number varies so much. */
struct nv_state {
    struct chip_config config;
    struct chip_cut cut;
    uint32_t fault_count;
    struct chip_fault faults[MAX_FAULTS];
};

/* Any bus cycle may change these counters. */
struct chip_counters {
    uint64_t now_ns;
    uint64_t random_count; /* the number of random values used so far */
    uint64_t operations;   /* the number of programs and erases started */
};

struct wear_sample {
    uint64_t time_ns, total_erases, max_erases;
};

struct wear_history {
    uint32_t count;
    struct wear_sample samples[MAX_WEAR_SAMPLES];
};

/* How far an endurance run has come. The stored formats hold the numbers of the states. */
struct run_progress {
    uint64_t cycles, cycles_done; /* of each block; `cycles` is 0 for a run until failure */
    uint64_t elapsed_ns;
    uint32_t block; /* the one whose turn it is */
    uint8_t state;  /* an enum run_state */
};

enum run_state { RUN_NONE = 0, RUN_UNFINISHED = 1, RUN_PASSED = 2, RUN_FAILED = 3 };

/* A chip's last endurance run. It is all zeros if there has been none, and in a snapshot. */
struct stored_run {
    struct run_progress progress;
    struct block_set blocks;
};

struct chip_record {
    struct nv_state nv;
    struct wear_history history;
    struct stored_run run;
    struct chip_block blocks[]; /* as many as part_block_states() says */
};

static inline size_t block_states_size(const struct part *part) {
    return part_block_states(part) * sizeof(struct chip_block);
}

/*
 * Beside its cells, a hosted chip has a metadata file. The store's header comes first, the counters
 * are at METADATA_COUNTERS_OFFSET, and the auxiliary memory starts at METADATA_AUX_OFFSET.
 *
 * The auxiliary memory holds the Extended Block, if the part has one. With the `unstable` option, a
 * mask follows that has a 1 for each unstable bit of the array and of the Extended Block.
 */
enum { METADATA_COUNTERS_OFFSET = 32, METADATA_AUX_OFFSET = 64 };

/* A chip new from the factory has FFh in all cells, no unstable bit, and blocks whose states are
 * all 0 but for what the first function sets. The second fills the Extended Block. */
void factory_set_blocks(const struct chip_config *config, struct chip_block *blocks);
void factory_fill_extended(const struct chip_config *config, uint8_t *extended);

/* Fails unless the fault is of a known kind and lies within the part. */
vnor_status fault_check(const vnor_part *part, const struct chip_fault *fault, struct error *error);
/* Checks a record that was read from a file, and returns VNOR_E_CORRUPT if a field is out of
 * range. */
vnor_status record_check(const struct chip_record *record, struct error *error);

struct chip;
/* Initialises the volatile state of a chip whose `nv` is filled in. The chip is then powered, ready
 * and in Read mode, and its clock and counters continue from `counters`. */
void chip_start(struct chip *chip, const struct chip_counters *counters);

#endif
