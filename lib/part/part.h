/* A part is a row of data. The ways in which parts differ are the traits named here. */
#ifndef LIB_PART_PART_H
#define LIB_PART_PART_H

#include "lib/base/time.h"
#include "vnor-common.h"

enum { PART_COUNT = 15, MAX_REGIONS = 4, MAX_BLOCK_SIZE = 0x10000 };

/* Which Block Erase a Read/Reset aborts. */
enum erase_abort { ABORTS_NEVER, ABORTS_IN_TIMEOUT, ABORTS_ALWAYS };

/* How a family of parts behaves. */
struct traits {
    enum erase_abort reset_aborts;
    bool any_command_ends_auto_select;
    bool reset_leaves_cfi_for_read; /* rather than for the mode before */
    bool ready_after_error;         /* RB is released while DQ5 is set */
    bool bypass_in_suspend;
    bool may_overwrite_silently; /* a 0 programmed to 1 need not set DQ5 */
    bool has_vpp;                /* the VPP/WP pin, and Fast Program */
    uint32_t error_reset_ns;     /* Read/Reset after an error */
    uint32_t ignored_program_ns; /* DQ6 toggles this long for a protected or suspended block */
    uint32_t suspend_ns, suspend_max_ns;
    uint32_t reset_ns; /* RP low to Read mode */
    uint16_t lockout_mv, min_supply_mv, max_supply_mv;
    uint8_t cfi_program_log2_us;
};

/* Blocks of one size. */
struct region {
    uint8_t count, size_log2;
};

/* Geometry counts from the boot end, so that a top-boot part is its sibling's mirror image. */
struct part {
    vnor_part info;
    const struct traits *traits;
    struct region regions[MAX_REGIONS];
    bool top_boot;
    uint8_t bank_a_blocks; /* 0 with one bank */
    const uint8_t *groups; /* blocks in each protection group, ended by 0; NULL for one each */
    uint64_t zeroed_chip_erase_ns; /* with all bits 0; 0 where the data makes no difference */
    uint8_t cfi_protection_scheme;
};

extern const struct part parts[PART_COUNT];

static inline const struct part *part_of(const vnor_part *info) {
    return (const struct part *)info;
}

static inline bool part_has_pin(const struct part *part, vnor_pin pin) {
    if (pin == VNOR_PIN_RP || pin == VNOR_PIN_BYTE)
        return part->info.max_width == 16;
    return pin != VNOR_PIN_WP || part->traits->has_vpp;
}

/* Turns a block's number into its place from the boot end, and back. */
static inline uint32_t part_from_boot_end(const struct part *part, uint32_t block) {
    return part->top_boot ? part->info.block_count - 1 - block : block;
}

static inline uint32_t part_block_at(const struct part *part, uint32_t offset) {
    uint32_t rest = (part->top_boot ? ~offset : offset) & (part->info.size - 1), place = 0;
    const struct region *region = part->regions;
    for (; rest >> region->size_log2 >= region->count; region++) {
        rest -= (uint32_t)region->count << region->size_log2;
        place += region->count;
    }
    return part_from_boot_end(part, place + (rest >> region->size_log2));
}

static inline uint32_t part_bank(const struct part *part, uint32_t block) {
    return part->bank_a_blocks && part_from_boot_end(part, block) >= part->bank_a_blocks;
}

static inline uint32_t part_bank_at(const struct part *part, uint32_t offset) {
    return part->bank_a_blocks ? part_bank(part, part_block_at(part, offset)) : 0;
}

vnor_extent part_block(const struct part *part, uint32_t block);
uint32_t part_group(const struct part *part, uint32_t block);
uint32_t part_largest_block(const struct part *part);
/* The offset at which the Extended Block takes the boot blocks' place. */
uint32_t part_extended_offset(const struct part *part);
/* The speed grade in an ordering code of `part`; 0 if `name` has none. */
uint32_t part_grade_in_name(const struct part *part, const char *name);

#endif
