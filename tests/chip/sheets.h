/* These are the parts as their datasheets give them, written down apart from lib/part/table.c so
 * that each checks the other. That file names the tables. */
#ifndef TESTS_CHIP_SHEETS_H
#define TESTS_CHIP_SHEETS_H

#include "vnor-common.h"

/* Bits, so that a test can name the families that it is for. */
enum family {
    M29F010B = 1 << 0,
    M29F400B = 1 << 1,
    D_PARTS = 1 << 2,
    F_PARTS = 1 << 3,
    DUAL_BANK = 1 << 4,

    B_PARTS = M29F010B | M29F400B,
    WITH_CFI = D_PARTS | F_PARTS | DUAL_BANK,
    WITH_RP = M29F400B | WITH_CFI,
    ALL_PARTS = B_PARTS | WITH_CFI,
};

struct times {
    uint64_t program_ns, block_erase_ns, chip_erase_ns, suspend_ns;
};

struct sheet {
    const char *name;
    enum family family;
    uint16_t maker, device;
    struct {
        uint32_t count, kib;
    } map[4]; /* from offset 0 up */
    uint16_t grades_ns[5];
    struct times typical, max;
};

enum { SHEET_COUNT = 15 };
extern const struct sheet sheets[SHEET_COUNT];

uint32_t sheet_block_count(const struct sheet *sheet);
/* The block after the last one has size 0, and the chip's size as its offset. */
vnor_extent sheet_block(const struct sheet *sheet, uint32_t block);
uint32_t sheet_size(const struct sheet *sheet);
bool sheet_is_top_boot(const struct sheet *sheet);
/* 0 for A, 1 for B. */
uint32_t sheet_bank(const struct sheet *sheet, uint32_t block);
/* The lowest block of a block's protection group. */
uint32_t sheet_group(const struct sheet *sheet, uint32_t block);

#endif
