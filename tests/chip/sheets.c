#include "tests/chip/sheets.h"

#include <string.h>

/* clang-format off */
#define TIMES(program_us, block_ms, chip_ms, suspend_us) \
    {(program_us) * 1000ULL, (block_ms) * 1000000ULL, (chip_ms) * 1000000ULL, (suspend_us) * 1000ULL}
#define TOP(main_blocks) {{main_blocks, 64}, {1, 32}, {2, 8}, {1, 16}}
#define BOTTOM(main_blocks) {{1, 16}, {2, 8}, {1, 32}, {main_blocks, 64}}

#define SPEED_010B {45, 70, 90, 120}, TIMES(8, 300, 1300, 15), TIMES(150, 2000, 6000, 15)
#define SPEED_400B {45, 55, 70, 90}, TIMES(8, 600, 5000, 15), TIMES(150, 4000, 20000, 15)
#define SPEED_800D {55, 70, 90}, TIMES(10, 800, 12000, 30), TIMES(200, 6000, 60000, 30)
#define SPEED_F(chip_ms, chip_max_ms) \
    {55}, TIMES(11, 800, chip_ms, 20), TIMES(200, 6000, chip_max_ms, 25)
#define SPEED_323D {70}, TIMES(10, 800, 40000, 50), TIMES(200, 6000, 200000, 50)

const struct sheet sheets[SHEET_COUNT] = {
    {"M29F010B",   M29F010B,  0x0020, 0x0020, {{8, 16}},          SPEED_010B},
    {"M29F400BT",  M29F400B,  0x0020, 0x00D5, TOP(7),             SPEED_400B},
    {"M29F400BB",  M29F400B,  0x0020, 0x00D6, BOTTOM(7),          SPEED_400B},
    {"M29F800DT",  D_PARTS,   0x0020, 0x22EC, TOP(15),            SPEED_800D},
    {"M29F800DB",  D_PARTS,   0x0020, 0x2258, BOTTOM(15),         SPEED_800D},
    {"M29F200FT",  F_PARTS,   0x0001, 0x2251, TOP(3),             SPEED_F(3000, 15000)},
    {"M29F200FB",  F_PARTS,   0x0001, 0x2257, BOTTOM(3),          SPEED_F(3000, 15000)},
    {"M29F400FT",  F_PARTS,   0x0001, 0x2223, TOP(7),             SPEED_F(6000, 30000)},
    {"M29F400FB",  F_PARTS,   0x0001, 0x22AB, BOTTOM(7),          SPEED_F(6000, 30000)},
    {"M29F800FT",  F_PARTS,   0x0001, 0x22D6, TOP(15),            SPEED_F(12000, 60000)},
    {"M29F800FB",  F_PARTS,   0x0001, 0x2258, BOTTOM(15),         SPEED_F(12000, 60000)},
    {"M29F160FT",  F_PARTS,   0x0001, 0x22D2, TOP(31),            SPEED_F(25000, 120000)},
    {"M29F160FB",  F_PARTS,   0x0001, 0x22D8, BOTTOM(31),         SPEED_F(25000, 120000)},
    {"M29DW323DT", DUAL_BANK, 0x0020, 0x225E, {{63, 64}, {8, 8}}, SPEED_323D},
    {"M29DW323DB", DUAL_BANK, 0x0020, 0x225F, {{8, 8}, {63, 64}}, SPEED_323D},
};
/* clang-format on */

uint32_t sheet_block_count(const struct sheet *sheet) {
    return sheet->map[0].count + sheet->map[1].count + sheet->map[2].count + sheet->map[3].count;
}

vnor_extent sheet_block(const struct sheet *sheet, uint32_t block) {
    uint32_t offset = 0;
    for (int run = 0; run < 4; run++) {
        uint32_t count = sheet->map[run].count, size = sheet->map[run].kib * 1024;
        if (block < count)
            return (vnor_extent){offset + block * size, size};
        block -= count;
        offset += count * size;
    }
    return (vnor_extent){offset, 0};
}

uint32_t sheet_size(const struct sheet *sheet) {
    return sheet_block(sheet, sheet_block_count(sheet)).offset;
}

bool sheet_is_top_boot(const struct sheet *sheet) {
    return sheet->name[strlen(sheet->name) - 1] == 'T';
}

uint32_t sheet_bank(const struct sheet *sheet, uint32_t block) {
    if (sheet->family != DUAL_BANK)
        return 0;
    return sheet_is_top_boot(sheet) ? block <= 47 : block >= 23;
}

uint32_t sheet_group(const struct sheet *sheet, uint32_t block) {
    static const uint8_t firsts[2][26] = {
        {0,  1,  2,  3,  4,  5,  6,  7,  8,  11, 15, 19, 23,
         27, 31, 35, 39, 43, 47, 51, 55, 59, 63, 67, 70, 0xFF},
        {0,  1,  4,  8,  12, 16, 20, 24, 28, 32, 36, 40, 44,
         48, 52, 56, 60, 63, 64, 65, 66, 67, 68, 69, 70, 0xFF},
    };
    if (sheet->family != DUAL_BANK)
        return block;
    const uint8_t *first = firsts[sheet_is_top_boot(sheet)];
    while (first[1] <= block)
        first++;
    return *first;
}
