/* These are small helpers for integer arithmetic. */
#ifndef LIB_BASE_NUMBERS_H
#define LIB_BASE_NUMBERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MILLION = 1000000 };

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline uint64_t min_u64(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

static inline bool is_power_of_2(uint64_t number) {
    return number && !(number & (number - 1));
}

/* Returns the least `n` for which 2 to the `n` is at least `number`. */
static inline unsigned ceiling_log2(uint64_t number) {
    return number > 1 ? 64 - __builtin_clzll(number - 1) : 0;
}

/* Exchanges the bytes of each whole pair. */
static inline void swap_pairs(uint8_t *bytes, size_t size) {
    for (size_t i = 0; i + 1 < size; i += 2) {
        uint8_t first = bytes[i];
        bytes[i] = bytes[i + 1];
        bytes[i + 1] = first;
    }
}

/* Returns a fraction of `whole`. Fractions are integer millionths, not floating point, so that
 * every machine gets the same result. */
static inline uint64_t scale(uint64_t whole, uint32_t millionths) {
    return whole / MILLION * millionths + whole % MILLION * millionths / MILLION;
}

/* Returns `part` divided by `whole` in millionths, and at most MILLION. */
static inline uint32_t millionths_of(uint64_t part, uint64_t whole) {
    return part >= whole ? MILLION : (uint32_t)(part * MILLION / whole);
}

#endif
