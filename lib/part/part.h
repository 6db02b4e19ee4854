/* A part is a row of data in lib/part/table.c. No code tests a part's name: parts differ only by
 * the fields and traits defined here. */
#ifndef LIB_PART_PART_H
#define LIB_PART_PART_H

#include "lib/base/time.h"
#include "lib/part/limits.h"
#include "vnor-common.h"

enum { PIN_COUNT = VNOR_PIN_E + 1 };

/* This says when a Read/Reset aborts a Block Erase. */
enum erase_abort { ABORTS_NEVER, ABORTS_IN_TIMEOUT, ABORTS_ALWAYS };

/* The traits describe how a family of parts behaves. */
struct traits {
    enum erase_abort reset_aborts;
    bool any_command_ends_auto_select;
    bool reset_leaves_cfi_for_read; /* false: it returns to the previous mode */
    bool ready_after_error;         /* RB is released while DQ5 is set */
    bool bypass_in_suspend;
    bool may_overwrite_silently; /* a 0 programmed to 1 need not set DQ5 */
    bool has_vpp;                /* the part has the VPP/WP pin and Fast Program */
    uint32_t error_reset_ns;     /* the time that Read/Reset takes after an error */
    uint32_t ignored_program_ns; /* DQ6 toggles this long for a protected or suspended block */
    uint32_t suspend_ns, suspend_max_ns; /* the Erase Suspend latency */
    uint32_t reset_ns;                   /* the time from RP low to Read mode */
    uint16_t lockout_mv, min_supply_mv, max_supply_mv;
    uint8_t cfi_program_log2_us; /* CFI entry 1Fh */
};

/* A region is `count` consecutive blocks of one size. */
struct region {
    uint8_t count, size_log2;
};

/* A run is `count` consecutive protection groups of `blocks` blocks each. */
struct group_run {
    uint8_t count, blocks;
};

/* Geometry counts from the boot end, so that a top-boot part is its sibling's mirror image. */
struct part {
    vnor_part info; /* the public view; it must come first, for part_of() */
    const struct traits *traits;
    struct region regions[MAX_REGIONS];
    bool top_boot;
    uint8_t bank_a_blocks; /* 0 on a part with one bank */
    struct group_run groups[MAX_GROUP_RUNS];
    uint64_t zeroed_chip_erase_ns; /* the time if all bits are 0, or 0 if none is given */
    uint8_t cfi_protection_scheme; /* CFI entry 49h */
};

/* The table has PART_COUNT rows. */
extern const struct part parts[];

static inline const struct part *part_of(const vnor_part *info) {
    return (const struct part *)info;
}

static inline bool part_has_pin(const struct part *part, vnor_pin pin) {
    if (pin == VNOR_PIN_RP || pin == VNOR_PIN_BYTE)
        return part->info.max_width == 16;
    return pin != VNOR_PIN_WP || part->traits->has_vpp;
}

/* Converts a block's number into its position from the boot end. The same call converts back. */
static inline uint32_t part_from_boot_end(const struct part *part, uint32_t block) {
    return part->top_boot ? part->info.block_count - 1 - block : block;
}

/* Returns the block that holds an offset, which wraps at the part's size. */
static inline uint32_t part_block_at(const struct part *part, uint32_t offset) {
    uint32_t rest = (part->top_boot ? ~offset : offset) & (part->info.size - 1), position = 0;
    const struct region *region = part->regions;
    for (; rest >> region->size_log2 >= region->count; region++) {
        rest -= (uint32_t)region->count << region->size_log2;
        position += region->count;
    }
    return part_from_boot_end(part, position + (rest >> region->size_log2));
}

/* Returns 0 for bank A, or 1 for bank B. */
static inline uint32_t part_bank(const struct part *part, uint32_t block) {
    return part->bank_a_blocks && part_from_boot_end(part, block) >= part->bank_a_blocks;
}

static inline uint32_t part_bank_at(const struct part *part, uint32_t offset) {
    return part->bank_a_blocks ? part_bank(part, part_block_at(part, offset)) : 0;
}

/* Returns where a block lies. The size is 0 if the part has no such block. */
vnor_extent part_block(const struct part *part, uint32_t block);
/* Returns the lowest block of a block's protection group. The Extended Block is its own group. */
uint32_t part_group(const struct part *part, uint32_t block);
/* Returns the size in bytes of the largest block. */
uint32_t part_largest_block(const struct part *part);
/* Returns the offset at which the Extended Block overlays the boot blocks. */
uint32_t part_extended_offset(const struct part *part);
/* Returns the speed grade in `name`, an ordering code of `part`, or 0 if it names none. */
uint32_t part_grade_in_name(const struct part *part, const char *name);

#endif
