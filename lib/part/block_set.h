/* A set of a part's blocks. */
#ifndef LIB_PART_BLOCK_SET_H
#define LIB_PART_BLOCK_SET_H

#include "lib/base/error.h"
#include "lib/part/part.h"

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
    return min_u64(from, end);
}

/* Fails if the list is empty, or names a block that the part lacks. */
vnor_status block_set_from_list(const struct part *part, const uint32_t *blocks, size_t count,
                                struct block_set *set, struct error *error);

#endif
