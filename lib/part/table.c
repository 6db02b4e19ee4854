/*
 * This is the part table. The comments name the table or section of the part's datasheet from which
 * each value comes; docs/chips.md lists the datasheets. A "ruling" is vnor's own choice where the
 * datasheet is silent. Where a datasheet gives a range for the lockout voltage, the model takes the
 * top of that range.
 */
#include "lib/part/row.h"

/* clang-format off */

/* The M29F010B and M29F400B datasheets number their sections alike. Where two tables are named, the
 * first is M29F010B's. */
static const struct traits family_b = {
    .reset_aborts = ABORTS_ALWAYS,         /* section 4.1 */
    .any_command_ends_auto_select = true,  /* section 4.2 */
    .ready_after_error = false,            /* M29F400B Table 6 */
    .bypass_in_suspend = false,            /* section 4.9, which does not list it */
    .may_overwrite_silently = true,        /* section 5.3 */
    .error_reset_ns = US(10),              /* section 4.1 */
    .ignored_program_ns = 0,               /* section 4.3 */
    .suspend_ns = US(15),                  /* a ruling: the same as the maximum */
    .suspend_max_ns = US(15),              /* section 4.9 */
    .reset_ns = US(10),                    /* M29F400B Table 15, tPLYH */
    .lockout_mv = 4200,                    /* Tables 10 and 11, VLKO */
    .min_supply_mv = 4500,                 /* the feature list: 5 V, within 10% */
    .max_supply_mv = 5500,
};

/* These come from the M29F800D datasheet. */
static const struct traits family_d = {
    .reset_aborts = ABORTS_NEVER,          /* section 4.0.1 */
    .any_command_ends_auto_select = false, /* section 4.0.2 */
    .reset_leaves_cfi_for_read = true,     /* section 4.0.11 */
    .ready_after_error = false,            /* Table 7 */
    .bypass_in_suspend = true,             /* section 4.0.9 */
    .may_overwrite_silently = false,       /* section 5.0.3 */
    .error_reset_ns = 0,                   /* a ruling: section 4.0.1 gives no time */
    .ignored_program_ns = US(1),           /* section 5.0.2, although 4.0.3 has no status */
    .suspend_ns = US(30),                  /* Table 6 */
    .suspend_max_ns = US(30),              /* a ruling: Table 6 gives no maximum */
    .reset_ns = US(10),                    /* Table 15, tPLYH */
    .lockout_mv = 4200,                    /* Table 11, VLKO */
    .min_supply_mv = 4500,                 /* Table 9 */
    .max_supply_mv = 5500,
    .cfi_program_log2_us = 4,              /* Table 23, entry 1Fh */
};

/* These come from the M29FxxxF datasheet. */
static const struct traits family_f = {
    .reset_aborts = ABORTS_NEVER,          /* section 4.1 */
    .any_command_ends_auto_select = false, /* section 4.2 */
    .reset_leaves_cfi_for_read = false,    /* section 4.11 */
    .ready_after_error = false,            /* Table 10 */
    .bypass_in_suspend = true,             /* section 4.9 */
    .may_overwrite_silently = false,       /* section 5.3 */
    .error_reset_ns = 0,                   /* a ruling: section 4.1 gives no time */
    .ignored_program_ns = US(1),           /* section 5.2, although 4.3 has no status */
    .suspend_ns = US(20),                  /* Tables 6 to 9 */
    .suspend_max_ns = US(25),
    .reset_ns = US(10),                    /* Table 18, tPLYH */
    .lockout_mv = 2300,                    /* Table 14, VLKO */
    .min_supply_mv = 4500,                 /* Table 12 */
    .max_supply_mv = 5500,
    .cfi_program_log2_us = 3,              /* Table 33, entry 1Fh */
};

/* These come from the M29DW323D datasheet, whose sections have titles but no numbers. */
static const struct traits family_dw = {
    .reset_aborts = ABORTS_IN_TIMEOUT,     /* "Read/Reset Command" */
    .any_command_ends_auto_select = false, /* "Auto Select Command" */
    .reset_leaves_cfi_for_read = false,    /* "Read CFI Query Command" */
    .ready_after_error = true,             /* Table 8 */
    .bypass_in_suspend = true,             /* "Erase Suspend Command" */
    .may_overwrite_silently = false,       /* "Error Bit (DQ5)" */
    .has_vpp = true,                       /* "VPP/Write Protect" */
    .error_reset_ns = 0,                   /* a ruling: "Read/Reset Command" gives no time */
    .ignored_program_ns = 0,               /* "Program Command" */
    .suspend_ns = US(50),                  /* a ruling: the same as the maximum */
    .suspend_max_ns = US(50),              /* Table 7 */
    .reset_ns = US(50),                    /* Table 19, tPLYH */
    .lockout_mv = 2300,                    /* Table 14, VLKO */
    .min_supply_mv = 2700,                 /* Table 12 */
    .max_supply_mv = 3600,
    .cfi_program_log2_us = 4,              /* Table 27, entry 1Fh */
};

#define UNIFORM_LAYOUT LAYOUT(KIB(128), 8, RUNS(RUN(8, KIB(16))), RUNS(RUN(8, 1)), 0, 0)

/* The 64 KiB at the boot end are split into four blocks, and every block is protected alone. */
#define BOOT_BLOCK_LAYOUT(kib, blocks) \
    LAYOUT(KIB(kib), blocks, \
           RUNS(RUN(1, KIB(16)), RUN(2, KIB(8)), RUN(1, KIB(32)), RUN((blocks) - 4, KIB(64))), \
           RUNS(RUN(blocks, 1)), 0, 0)

#define DUAL_BANK_LAYOUT \
    LAYOUT(KIB(4096), 71, RUNS(RUN(8, KIB(8)), RUN(63, KIB(64))), \
           RUNS(RUN(8, 1), RUN(1, 3), RUN(14, 4), RUN(1, 3), RUN(1, 1)), 23, KIB(64))

/* The times are in Table 5, and the grades are in Table 16. */
#define M29F010B_DATA \
    .traits = &family_b, .info.max_width = 8, .info.supply_mv = 5000, GRADES(45, 70, 90, 120), \
    PROGRAM(US(8), US(150)), BLOCK_ERASE(MS(300), SECONDS(2)), \
    CHIP_ERASE(MS(1300), SECONDS(6)), .zeroed_chip_erase_ns = MS(600)

/* The times are in Table 8, and the grades head the columns of Table 12. */
#define M29F400B_DATA \
    .traits = &family_b, .info.max_width = 16, .info.supply_mv = 5000, GRADES(45, 55, 70, 90), \
    PROGRAM(US(8), US(150)), BLOCK_ERASE(MS(600), SECONDS(4)), \
    CHIP_ERASE(SECONDS(5), SECONDS(20)), .zeroed_chip_erase_ns = MS(1500)

/* The times are in Table 6, the grades in Table 18, and the protection scheme in Table 25. */
#define M29F800D_DATA \
    .traits = &family_d, .info.max_width = 16, .info.supply_mv = 5000, GRADES(55, 70, 90), \
    PROGRAM(US(10), US(200)), BLOCK_ERASE(MS(800), SECONDS(6)), \
    CHIP_ERASE(SECONDS(12), SECONDS(60)), .info.has_cfi = true, .cfi_protection_scheme = 4

/* The times are in Tables 6 to 9, the grade in Table 22, and the protection scheme in Table 35.
 * That table misprints M29F160F's scheme as 0160h, beside a description that says 10h. */
#define M29FxxxF_DATA(chip_erase_s, chip_erase_max_s, protection_scheme) \
    .traits = &family_f, .info.max_width = 16, .info.supply_mv = 5000, GRADES(55), \
    PROGRAM(US(11), US(200)), BLOCK_ERASE(MS(800), SECONDS(6)), \
    CHIP_ERASE(SECONDS(chip_erase_s), SECONDS(chip_erase_max_s)), \
    .info.has_cfi = true, .cfi_protection_scheme = (protection_scheme)

/* The times are in Table 7, the grade in Table 22, and the protection scheme in Table 29. The
 * nominal supply is a ruling, as the datasheet gives only a range. */
#define M29DW323D_DATA \
    .traits = &family_dw, .info.max_width = 16, .info.supply_mv = 3300, GRADES(70), \
    PROGRAM(US(10), US(200)), BLOCK_ERASE(MS(800), SECONDS(6)), \
    CHIP_ERASE(SECONDS(40), SECONDS(200)), .info.has_cfi = true, .cfi_protection_scheme = 4

const struct part parts[] = {
    /* M29F010B has the signature in Table 3, and the blocks in Table 2. */
    PART(M29F010B,   0x20, 0x0020, BOTTOM_BOOT, UNIFORM_LAYOUT, M29F010B_DATA),

    /* M29F400B has the signatures in Table 3, and the blocks in Tables 19 and 20. */
    PART(M29F400BT,  0x20, 0x00D5, TOP_BOOT,    BOOT_BLOCK_LAYOUT(512, 11), M29F400B_DATA),
    PART(M29F400BB,  0x20, 0x00D6, BOTTOM_BOOT, BOOT_BLOCK_LAYOUT(512, 11), M29F400B_DATA),

    /* M29F800D has the signatures in Table 3, and the blocks in Tables 19 and 20. */
    PART(M29F800DT,  0x20, 0x22EC, TOP_BOOT,    BOOT_BLOCK_LAYOUT(1024, 19), M29F800D_DATA),
    PART(M29F800DB,  0x20, 0x2258, BOTTOM_BOOT, BOOT_BLOCK_LAYOUT(1024, 19), M29F800D_DATA),

    /* M29FxxxF has the signatures in Table 3. M29F200F's blocks are in Tables 29 and 30. */
    PART(M29F200FT,  0x01, 0x2251, TOP_BOOT,    BOOT_BLOCK_LAYOUT(256, 7), M29FxxxF_DATA(3, 15, 2)),
    PART(M29F200FB,  0x01, 0x2257, BOTTOM_BOOT, BOOT_BLOCK_LAYOUT(256, 7), M29FxxxF_DATA(3, 15, 2)),
    /* M29F400F's blocks are in Tables 27 and 28. */
    PART(M29F400FT,  0x01, 0x2223, TOP_BOOT,    BOOT_BLOCK_LAYOUT(512, 11),
         M29FxxxF_DATA(6, 30, 4)),
    PART(M29F400FB,  0x01, 0x22AB, BOTTOM_BOOT, BOOT_BLOCK_LAYOUT(512, 11),
         M29FxxxF_DATA(6, 30, 4)),
    /* M29F800F's blocks are in Tables 25 and 26. */
    PART(M29F800FT,  0x01, 0x22D6, TOP_BOOT,    BOOT_BLOCK_LAYOUT(1024, 19),
         M29FxxxF_DATA(12, 60, 8)),
    PART(M29F800FB,  0x01, 0x2258, BOTTOM_BOOT, BOOT_BLOCK_LAYOUT(1024, 19),
         M29FxxxF_DATA(12, 60, 8)),
    /* M29F160F's blocks are in Tables 23 and 24. */
    PART(M29F160FT,  0x01, 0x22D2, TOP_BOOT,    BOOT_BLOCK_LAYOUT(2048, 35),
         M29FxxxF_DATA(25, 120, 0x10)),
    PART(M29F160FB,  0x01, 0x22D8, BOTTOM_BOOT, BOOT_BLOCK_LAYOUT(2048, 35),
         M29FxxxF_DATA(25, 120, 0x10)),

    /* M29DW323D has the signatures in Table 4, the banks in Table 2, the blocks and protection
     * groups in Tables 23 and 24, and the Extended Block in Table 31. */
    PART(M29DW323DT, 0x20, 0x225E, TOP_BOOT,    DUAL_BANK_LAYOUT, M29DW323D_DATA),
    PART(M29DW323DB, 0x20, 0x225F, BOTTOM_BOOT, DUAL_BANK_LAYOUT, M29DW323D_DATA),
};
/* clang-format on */

_Static_assert(COUNT_OF(parts) == PART_COUNT, "PART_COUNT is not the number of rows");
_Static_assert(__COUNTER__ == COUNT_OF(parts), "every row must be made with PART()");

const vnor_part *vnor_part_at(size_t index) {
    return index < PART_COUNT ? &parts[index].info : NULL;
}
