/* A chip identifies itself through Auto Select and the Common Flash Interface (CFI). */
#include "lib/chip/cells.h"
#include "lib/chip/commands.h"

enum {
    CFI_REGIONS = 0x2D,
    CFI_END = 0x50,
    CFI_LINES = 0xFFF, /* a ruling: the higher lines are ignored */
};

/* A1 and A0 select the code (each datasheet's "Auto Select command"). */
uint16_t auto_select_read(const struct device *device, uint32_t offset) {
    const struct nv_state *nv = &device->chip->nv;
    uint32_t lines = address_lines(device, offset);
    switch (lines & 3) {
    case 0:
        return nv->config.maker;
    case 1:
        return nv->config.device;
    case 2:
        return nv->blocks[block_of(device, locate(device, offset))].is_protected != 0;
    default: /* the Extended Block Verify Code (M29DW323D Table 4) */
        if (!device->part->info.extended_size || lines & A6)
            return 0;
        return nv->config.factory_locked ? 0x81 : 0x01;
    }
}

static uint8_t volts_and_tenths(unsigned millivolts) {
    return millivolts / 1000 << 4 | millivolts / 100 % 10;
}

/* Writes the erase block regions, and returns their number. The datasheets list them in bottom-boot
 * order for top-boot parts too. */
static unsigned put_regions(const struct part *part, uint8_t *entry) {
    unsigned count = 0;
    for (; count < MAX_REGIONS && part->regions[count].count; count++, entry += 4) {
        unsigned size_in_256s = 1U << (part->regions[count].size_log2 - 8);
        entry[0] = part->regions[count].count - 1;
        entry[2] = size_in_256s & 0xFF;
        entry[3] = size_in_256s >> 8;
    }
    return count;
}

/* Returns one entry of the CFI table (M29F800D Tables 22 to 25, M29FxxxF Tables 32 to 35, M29DW323D
 * Tables 26 to 29). */
static uint8_t cfi_entry(const struct part *part, unsigned index) {
    const struct traits *traits = part->traits;
    uint8_t min_vpp = traits->has_vpp ? 0xB5 : 0, max_vpp = traits->has_vpp ? 0xC5 : 0;
    bool has_banks = part->bank_a_blocks;
    uint8_t table[CFI_END] = {
        /* clang-format off */
        [0x10] = 'Q', 'R', 'Y',
        [0x13] = 0x02,  /* the command set: AMD's */
        [0x15] = 0x40,  /* the address of the "PRI" table */
        [0x1B] = volts_and_tenths(traits->min_supply_mv), volts_and_tenths(traits->max_supply_mv),
        [0x1D] = min_vpp, max_vpp,
        [0x1F] = traits->cfi_program_log2_us,
        [0x21] = 10,    /* the typical block erase time: 2^n ms */
        [0x23] = 4,     /* the maximum program time: 2^n times the typical one */
        [0x25] = 3,     /* the same factor for a block erase */
        [0x27] = __builtin_ctz(part->info.size),
        [0x28] = 2,     /* the interface: x8 and x16 */
        [0x40] = 'P', 'R', 'I', '1', '0',
        [0x46] = 2,     /* read and program in Erase Suspend */
        [0x47] = 1,     /* block protection */
        [0x48] = 1,     /* temporary unprotection */
        [0x49] = part->cfi_protection_scheme,
        [0x4A] = has_banks ? part->info.block_count - part->bank_a_blocks : 0,
        [0x4D] = min_vpp, max_vpp,
        [0x4F] = has_banks ? 2 + part->top_boot : 0,
        /* clang-format on */
    };
    table[CFI_REGIONS - 1] = put_regions(part, &table[CFI_REGIONS]);
    return index < CFI_END ? table[index] : 0;
}

uint16_t cfi_read(const struct device *device, uint32_t offset) {
    unsigned index = address_lines(device, offset) & CFI_LINES;
    unsigned word = index - CFI_SECURITY_CODE;
    if (word >= 4)
        return cfi_entry(device->part, index);
    uint64_t code = seeded(&device->chip->nv.config, SEED_SECURITY_CODE, 0);
    return (uint16_t)(code >> (16 * word + 8 * (offset & 1)));
}
