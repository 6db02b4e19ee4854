/* The rows of lib/part/table.c are written with these macros. They fill in a struct part, and they
 * make the compiler reject a row that contradicts itself or exceeds lib/part/limits.h. The model
 * indexes its arrays with these numbers and does not check them again. */
#ifndef LIB_PART_ROW_H
#define LIB_PART_ROW_H

#include "lib/part/part.h"

/* A row must not replace a value that PART() has checked. */
#pragma GCC diagnostic error "-Woverride-init"

/* clang-format off */

/*
 * PART() makes one row. `boot` is TOP_BOOT or BOTTOM_BOOT, `layout` is a LAYOUT(), and the other
 * arguments are designated initialisers. The enumerator makes a repeated name a compile error, and
 * __COUNTER__ lets the table check that every row was made here.
 */
#define PART(name_, maker_, device_, boot, layout, ...) \
    [__COUNTER__ + 0 * sizeof(enum { UNIQUE_PART_NAME_##name_ }) + \
     CHECK(sizeof #name_ - 1 <= MAX_PART_NAME_LENGTH, "the name is too long")] = { \
        .info.name = #name_, .info.maker = (maker_), .info.device = (device_), \
        .top_boot = (boot), LAYOUT_FIELDS layout, __VA_ARGS__}

enum { BOTTOM_BOOT, TOP_BOOT };

/*
 * LAYOUT() gives a part's geometry, counted from its boot end. `regions` is a RUNS() of blocks with
 * their size in bytes, and `groups` is a RUNS() of protection groups with their size in blocks.
 * `bank_a` is the number of blocks in bank A, or 0 for a part with one bank. `extended` is the size
 * of the Extended Block, or 0.
 */
#define LAYOUT(bytes, blocks, regions, groups, bank_a, extended) \
    (bytes, blocks, regions, groups, bank_a, extended)
#define RUNS(...) (__VA_ARGS__)
#define RUN(count, size) count, size
#define KIB(n) ((n) * 1024)

#define GRADES(...) .info.grades_ns = (const uint16_t[]){__VA_ARGS__, 0}
#define PROGRAM(typical, max) .info.program_ns = (typical), .info.program_max_ns = (max)
#define BLOCK_ERASE(typical, max) \
    .info.block_erase_ns = (typical), .info.block_erase_max_ns = (max)
#define CHIP_ERASE(typical, max) .info.chip_erase_ns = (typical), .info.chip_erase_max_ns = (max)

/* ---- The rest of this file implements the checks. ---- */

/* CHECK() is a _Static_assert that can stand in an expression, where it has the value 0. */
#define CHECK(condition, message) \
    (0 * sizeof(struct { _Static_assert(condition, message); char unused; }))

#define LAYOUT_FIELDS(bytes, blocks, regions_, groups_, bank_a, extended) \
    .info.size = (bytes) + \
        CHECK(IS_POWER_OF_2(bytes), "the size is not a power of two") + \
        CHECK(OVER(regions_, SUM_SIZES) == (bytes), "the regions do not add up to the size") + \
        CHECK(OVER(regions_, ALL_BLOCK_SIZES_FIT), \
              "a block size is not a power of two from MIN_BLOCK_SIZE to MAX_BLOCK_SIZE"), \
    .info.block_count = (blocks) + \
        CHECK((blocks) + ((extended) > 0) <= MAX_BLOCKS, \
              "there are more than MAX_BLOCKS blocks") + \
        CHECK(OVER(regions_, SUM_COUNTS) == (blocks), \
              "the regions do not add up to the block count") + \
        CHECK(OVER(groups_, SUM_SIZES) == (blocks), \
              "the protection groups do not add up to the block count") + \
        CHECK(OVER(regions_, COUNT_PAST_4_RUNS) == 0, "there are more than MAX_REGIONS regions") + \
        CHECK(OVER(groups_, COUNT_PAST_5_RUNS) == 0, "there are more than MAX_GROUP_RUNS runs"), \
    .info.extended_size = (extended) + \
        CHECK((extended) <= MAX_BLOCK_SIZE && (extended) <= (bytes) && \
                  (extended) % MIN_BLOCK_SIZE == 0, "the Extended Block has an impossible size"), \
    .bank_a_blocks = (bank_a) + CHECK((bank_a) < (blocks), "bank A leaves no block for bank B"), \
    .info.bank_count = (bank_a) ? 2 : 1, \
    .regions = OVER(regions_, AS_REGIONS), \
    .groups = OVER(groups_, AS_GROUP_RUNS)

/* OVER() calls `macro` with the counts (n1, n2...) and sizes (s1, s2...) of a RUNS(). It pads the
 * list with empty runs, so that the macros below can name a fixed number of them. */
#define OVER(runs, macro) APPLY(macro, PADDED runs)
#define APPLY(macro, ...) macro(__VA_ARGS__)
#define PADDED(...) __VA_ARGS__, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1

_Static_assert(MAX_REGIONS == 4 && MAX_GROUP_RUNS == 5, "the macros below spell out each run");

#define SUM_COUNTS(n1, s1, n2, s2, n3, s3, n4, s4, n5, ...) ((n1) + (n2) + (n3) + (n4) + (n5))
#define SUM_SIZES(n1, s1, n2, s2, n3, s3, n4, s4, n5, s5, ...) \
    ((n1) * (s1) + (n2) * (s2) + (n3) * (s3) + (n4) * (s4) + (n5) * (s5))
#define COUNT_PAST_4_RUNS(n1, s1, n2, s2, n3, s3, n4, s4, n5, s5, n6, ...) ((n5) + (n6))
#define COUNT_PAST_5_RUNS(n1, s1, n2, s2, n3, s3, n4, s4, n5, s5, n6, ...) (n6)
#define ALL_BLOCK_SIZES_FIT(n1, s1, n2, s2, n3, s3, n4, s4, ...) \
    (BLOCK_SIZE_FITS(n1, s1) + BLOCK_SIZE_FITS(n2, s2) + BLOCK_SIZE_FITS(n3, s3) + \
     BLOCK_SIZE_FITS(n4, s4) == MAX_REGIONS)
#define BLOCK_SIZE_FITS(n, s) \
    ((n) == 0 || (IS_POWER_OF_2(s) && (s) >= MIN_BLOCK_SIZE && (s) <= MAX_BLOCK_SIZE))
#define IS_POWER_OF_2(n) (__builtin_popcount(n) == 1)
#define AS_REGIONS(n1, s1, n2, s2, n3, s3, n4, s4, ...) \
    {{n1, __builtin_ctz(s1)}, {n2, __builtin_ctz(s2)}, \
     {n3, __builtin_ctz(s3)}, {n4, __builtin_ctz(s4)}}
#define AS_GROUP_RUNS(n1, s1, n2, s2, n3, s3, n4, s4, n5, s5, ...) \
    {{n1, s1}, {n2, s2}, {n3, s3}, {n4, s4}, {n5, s5}}

/* clang-format on */

#endif
