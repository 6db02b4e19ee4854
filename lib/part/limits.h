/* These limits size the model's arrays. lib/part/row.h checks every part against them when the part
 * table is compiled. */
#ifndef LIB_PART_LIMITS_H
#define LIB_PART_LIMITS_H

enum {
    PART_COUNT = 15,
    MAX_PART_NAME_LENGTH = 15, /* a snapshot file has a fixed field for the name */
    MAX_REGIONS = 4,
    MAX_GROUP_RUNS = 5,
    MAX_BLOCKS = 72,        /* including the Extended Block */
    MIN_BLOCK_SIZE = 0x100, /* the unit in which CFI gives block sizes */
    MAX_BLOCK_SIZE = 0x10000,
    NO_BLOCK = 0xFF, /* the block number that means "none" */
};

_Static_assert(MAX_BLOCKS < NO_BLOCK, "a block number must fit in a byte, below NO_BLOCK");
_Static_assert(PART_COUNT < 0xFF, "a part's index must fit in a byte");

#endif
