/* Every seeded choice comes from SplitMix64, which gives the same numbers on every machine. */
#ifndef LIB_BASE_SPLITMIX_H
#define LIB_BASE_SPLITMIX_H

#include <stdint.h>

/* Returns the number at `index`, from 0, in the SplitMix64 sequence that starts from `seed`. */
static inline uint64_t splitmix64(uint64_t seed, uint64_t index) {
    uint64_t bits = seed + (index + 1) * UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}

#endif
