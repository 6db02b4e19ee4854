/* Small arithmetic that all of the model uses. */
#ifndef LIB_UTIL_H
#define LIB_UTIL_H

#include "lib/record.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define NEVER UINT64_MAX

static inline uint64_t smaller(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static inline uint64_t larger(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

/* A time plus a duration, held at the end of device time. */
static inline uint64_t later(uint64_t time_ns, uint64_t duration_ns) {
    return smaller(time_ns + smaller(duration_ns, MAX_TIME_NS), MAX_TIME_NS);
}

/* Fractions are whole millionths, so that every machine gets the same result. */
static inline uint64_t share(uint64_t whole, uint32_t millionths) {
    return whole * millionths / MILLION;
}

static inline uint32_t millionths_of(uint64_t part, uint64_t whole) {
    return part >= whole ? MILLION : (uint32_t)(part * MILLION / whole);
}

/* A number that looks random and depends only on its arguments (SplitMix64's mixer). */
static inline uint64_t mix(uint64_t key, uint64_t value) {
    uint64_t bits = key + (value + 1) * UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}

/* What a chip's seed decides. Stored chips depend on these numbers. */
enum seed_use {
    SEED_DRAWS = 1,
    SEED_SECURITY_CODE = 2,
    SEED_FACTORY_NUMBER = 3,
    SEED_LIFE = 4,
    SEED_WORN_BITS = 5,
    SEED_LEAKS = 6,
    SEED_PATTERN = 7,
};

static inline uint64_t seeded(const struct chip_config *config, enum seed_use use, uint64_t index) {
    return mix(mix(config->seed, use), index);
}

struct block_set {
    uint64_t words[2];
};

static inline bool block_set_has(const struct block_set *set, uint32_t block) {
    return set->words[block / 64 % 2] >> block % 64 & 1;
}

static inline void block_set_put(struct block_set *set, uint32_t block, bool present) {
    uint64_t *word = &set->words[block / 64 % 2], bit = UINT64_C(1) << block % 64;
    *word = present ? *word | bit : *word & ~bit;
}

static inline bool block_set_is_empty(const struct block_set *set) {
    return !(set->words[0] | set->words[1]);
}

/* The set's lowest block that is at least `from`; `end` if none lies below that. */
static inline uint32_t block_set_next(const struct block_set *set, uint32_t from, uint32_t end) {
    while (from < end && !block_set_has(set, from))
        from++;
    return smaller(from, end);
}

#endif
