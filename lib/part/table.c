/* The part table. */
#include "lib/part/part.h"

/* Where a datasheet gives a range for the lockout voltage, the model takes its top. */
static const struct traits family_b = {
    .reset_aborts = ABORTS_ALWAYS,
    .any_command_ends_auto_select = true,
    .may_overwrite_silently = true,
    .error_reset_ns = US(10),
    .suspend_ns = US(15),
    .suspend_max_ns = US(15),
    .reset_ns = US(10),
    .lockout_mv = 4200,
    .min_supply_mv = 4500,
    .max_supply_mv = 5500,
};

static const struct traits family_d = {
    .reset_leaves_cfi_for_read = true,
    .bypass_in_suspend = true,
    .ignored_program_ns = US(1),
    .suspend_ns = US(30),
    .suspend_max_ns = US(30),
    .reset_ns = US(10),
    .lockout_mv = 4200,
    .min_supply_mv = 4500,
    .max_supply_mv = 5500,
    .cfi_program_log2_us = 4,
};

static const struct traits family_f = {
    .bypass_in_suspend = true,
    .ignored_program_ns = US(1),
    .suspend_ns = US(20),
    .suspend_max_ns = US(25),
    .reset_ns = US(10),
    .lockout_mv = 2300,
    .min_supply_mv = 4500,
    .max_supply_mv = 5500,
    .cfi_program_log2_us = 3,
};

static const struct traits family_dw = {
    .reset_aborts = ABORTS_IN_TIMEOUT,
    .ready_after_error = true,
    .bypass_in_suspend = true,
    .has_vpp = true,
    .suspend_ns = US(50),
    .suspend_max_ns = US(50),
    .reset_ns = US(50),
    .lockout_mv = 2300,
    .min_supply_mv = 2700,
    .max_supply_mv = 3600,
    .cfi_program_log2_us = 4,
};

static const uint8_t groups_dw323[] = {1, 1, 1, 1, 1, 1, 1, 1, 3, 4, 4, 4, 4,
                                       4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 3, 1, 0};

/* clang-format off */
#define NAMED(part, maker_code, device_code) \
    .info.name = (part), .info.maker = (maker_code), .info.device = (device_code)
#define GRADES(...) .info.grades_ns = (const uint16_t[]){__VA_ARGS__, 0}
#define PROGRAM(typical, max) .info.program_ns = (typical), .info.program_max_ns = (max)
#define BLOCK_ERASE(typical, max) \
    .info.block_erase_ns = (typical), .info.block_erase_max_ns = (max)
#define CHIP_ERASE(typical, max) .info.chip_erase_ns = (typical), .info.chip_erase_max_ns = (max)

/* A 5 V, x8 or x16 part whose 64 KiB at the boot end are split into 16, 8, 8 and 32 KiB. */
#define BOOT_BLOCK(kib) \
    .info.size = (kib) << 10, .info.block_count = (kib) / 64 + 3, .info.bank_count = 1, \
    .info.max_width = 16, .info.supply_mv = 5000, \
    .regions = {{1, 14}, {2, 13}, {1, 15}, {(kib) / 64 - 1, 16}}

#define M29F010B \
    .info.size = 128 << 10, .info.block_count = 8, .info.bank_count = 1, .regions = {{8, 14}}, \
    .info.max_width = 8, .info.supply_mv = 5000, .traits = &family_b, GRADES(45, 70, 90, 120), \
    PROGRAM(US(8), US(150)), BLOCK_ERASE(MS(300), SECONDS(2)), \
    CHIP_ERASE(MS(1300), SECONDS(6)), .zeroed_chip_erase_ns = MS(600)

#define M29F400B \
    BOOT_BLOCK(512), .traits = &family_b, GRADES(45, 55, 70, 90), \
    PROGRAM(US(8), US(150)), BLOCK_ERASE(MS(600), SECONDS(4)), \
    CHIP_ERASE(SECONDS(5), SECONDS(20)), .zeroed_chip_erase_ns = MS(1500)

#define M29F800D \
    BOOT_BLOCK(1024), .traits = &family_d, GRADES(55, 70, 90), \
    PROGRAM(US(10), US(200)), BLOCK_ERASE(MS(800), SECONDS(6)), \
    CHIP_ERASE(SECONDS(12), SECONDS(60)), .info.has_cfi = true, .cfi_protection_scheme = 4

#define M29FxxxF(megabits, chip_erase_s, chip_erase_max_s) \
    BOOT_BLOCK((megabits) * 128), .traits = &family_f, GRADES(55), \
    PROGRAM(US(11), US(200)), BLOCK_ERASE(MS(800), SECONDS(6)), \
    CHIP_ERASE(SECONDS(chip_erase_s), SECONDS(chip_erase_max_s)), \
    .info.has_cfi = true, .cfi_protection_scheme = (megabits)

#define M29DW323D \
    .info.size = 4 << 20, .info.block_count = 71, .regions = {{8, 13}, {63, 16}}, \
    .info.bank_count = 2, .bank_a_blocks = 23, .groups = groups_dw323, \
    .info.extended_size = 64 << 10, .info.max_width = 16, .info.supply_mv = 3300, \
    .traits = &family_dw, GRADES(70), PROGRAM(US(10), US(200)), BLOCK_ERASE(MS(800), SECONDS(6)), \
    CHIP_ERASE(SECONDS(40), SECONDS(200)), .info.has_cfi = true, .cfi_protection_scheme = 4

const struct part parts[] = {
    {NAMED("M29F010B",   0x20, 0x0020), M29F010B},
    {NAMED("M29F400BT",  0x20, 0x00D5), M29F400B, .top_boot = true},
    {NAMED("M29F400BB",  0x20, 0x00D6), M29F400B},
    {NAMED("M29F800DT",  0x20, 0x22EC), M29F800D, .top_boot = true},
    {NAMED("M29F800DB",  0x20, 0x2258), M29F800D},
    {NAMED("M29F200FT",  0x01, 0x2251), M29FxxxF(2, 3, 15), .top_boot = true},
    {NAMED("M29F200FB",  0x01, 0x2257), M29FxxxF(2, 3, 15)},
    {NAMED("M29F400FT",  0x01, 0x2223), M29FxxxF(4, 6, 30), .top_boot = true},
    {NAMED("M29F400FB",  0x01, 0x22AB), M29FxxxF(4, 6, 30)},
    {NAMED("M29F800FT",  0x01, 0x22D6), M29FxxxF(8, 12, 60), .top_boot = true},
    {NAMED("M29F800FB",  0x01, 0x2258), M29FxxxF(8, 12, 60)},
    {NAMED("M29F160FT",  0x01, 0x22D2), M29FxxxF(16, 25, 120), .top_boot = true},
    {NAMED("M29F160FB",  0x01, 0x22D8), M29FxxxF(16, 25, 120)},
    {NAMED("M29DW323DT", 0x20, 0x225E), M29DW323D, .top_boot = true},
    {NAMED("M29DW323DB", 0x20, 0x225F), M29DW323D},
};
/* clang-format on */

const vnor_part *vnor_part_at(size_t index) {
    return index < PART_COUNT ? &parts[index].info : NULL;
}
