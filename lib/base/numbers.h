/* These are small helpers for integer arithmetic. */
#ifndef LIB_BASE_NUMBERS_H
#define LIB_BASE_NUMBERS_H

#include <stdint.h>

enum { MILLION = 1000000 };

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline uint64_t min_u64(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

/* Returns a fraction of `whole`. Fractions are integer millionths, not floating point, so that
 * every machine gets the same result. */
static inline uint64_t scale(uint64_t whole, uint32_t millionths) {
    return whole * millionths / MILLION;
}

/* Returns `part` divided by `whole` in millionths, and at most MILLION. */
static inline uint32_t millionths_of(uint64_t part, uint64_t whole) {
    return part >= whole ? MILLION : (uint32_t)(part * MILLION / whole);
}

#endif
