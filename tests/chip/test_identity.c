/* Auto Select, the electronic signature and the Common Flash Interface. */
#include "tests/chip/rig.h"

static void assert_signature_in(struct rig *rig, uint32_t block, uint32_t other_lines) {
    assert_int_equal(get(rig, on_lines(rig, block, other_lines)), rig->sheet->maker);
    assert_int_equal(get(rig, on_lines(rig, block, other_lines | 1)),
                     rig->sheet->device & rig->ones);
}

CHIP_TEST(auto_select_gives_the_signature_whatever_the_other_lines, ALL_PARTS) {
    command(rig, 0x90);
    assert_signature_in(rig, 0, 0);
    assert_signature_in(rig, THERE, 0xFFC);
    read_reset(rig);
    assert_int_equal(get(rig, 0), rig->ones);
}

CHIP_TEST(auto_select_ignores_a_minus_1, WITH_RP) {
    set_pin(rig, VNOR_PIN_BYTE, VNOR_LEVEL_LOW);
    rig->width = 8;
    protect(rig, 0);
    command(rig, 0x90);
    const uint8_t bytes[] = {rig->sheet->maker, rig->sheet->device & 0xFF, 1};
    for (uint32_t address = 0; address < 6; address++)
        assert_int_equal(get(rig, address), bytes[address / 2]);
}

CHIP_TEST(vid_on_a9_gives_the_signature_without_a_command, ALL_PARTS) {
    set_pin(rig, VNOR_PIN_A9, VNOR_LEVEL_VID);
    assert_signature_in(rig, 0, 0);
    assert_signature_in(rig, block_count(rig) - 1, 0x40);
    set_pin(rig, VNOR_PIN_A9, VNOR_LEVEL_LOGIC);
    assert_int_equal(get(rig, 0), rig->ones);
}

CHIP_TEST(another_signature_can_be_asked_for, ALL_PARTS) {
    renew(rig, .maker = 0xC2, .device = 0x22A4);
    command(rig, 0x90);
    assert_int_equal(get(rig, 0), 0xC2);
    assert_int_equal(get(rig, on_lines(rig, 0, 1)), 0x22A4 & rig->ones);
}

/* clang-format off */
static const uint8_t cfi_of_5_volt_parts[0x50] = {
    [0x10] = 0x51, 0x52, 0x59, 0x02, 0x00, 0x40, 0x00, 0x00, 0x00, 0x00, 0x00,
    [0x1B] = 0x45, 0x55, 0x00, 0x00, 0x04, 0x00, 0x0A, 0x00, 0x04, 0x00, 0x03, 0x00,
    [0x27] = 0x14, 0x02, 0x00, 0x00, 0x00, 0x04,
    [0x2D] = 0x00, 0x00, 0x40, 0x00, 0x01, 0x00, 0x20, 0x00,
    [0x35] = 0x00, 0x00, 0x80, 0x00, 0x0E, 0x00, 0x00, 0x01,
    [0x40] = 0x50, 0x52, 0x49, 0x31, 0x30, 0x00, 0x02, 0x01, 0x01, 0x04, 0x00, 0x00, 0x00,
};

static const uint8_t cfi_of_m29dw323db[0x50] = {
    [0x10] = 0x51, 0x52, 0x59, 0x02, 0x00, 0x40, 0x00, 0x00, 0x00, 0x00, 0x00,
    [0x1B] = 0x27, 0x36, 0xB5, 0xC5, 0x04, 0x00, 0x0A, 0x00, 0x04, 0x00, 0x03, 0x00,
    [0x27] = 0x16, 0x02, 0x00, 0x00, 0x00, 0x02,
    [0x2D] = 0x07, 0x00, 0x20, 0x00, 0x3E, 0x00, 0x00, 0x01,
    [0x40] = 0x50, 0x52, 0x49, 0x31, 0x30, 0x00, 0x02, 0x01, 0x01, 0x04, 0x30, 0x00, 0x00,
    [0x4D] = 0xB5, 0xC5, 0x02,
};

/* Where the F parts differ from M29F800D. */
static const struct {
    const char *name;
    uint8_t at_27, at_39, at_49;
} cfi_of_f_parts[] = {
    {"M29F200F", 0x12, 0x02, 0x02}, {"M29F400F", 0x13, 0x06, 0x04},
    {"M29F800F", 0x14, 0x0E, 0x08}, {"M29F160F", 0x15, 0x1E, 0x10},
};
/* clang-format on */

static void expect_cfi(const struct rig *rig, uint8_t table[0x50]) {
    memcpy(table, is(rig, DUAL_BANK) ? cfi_of_m29dw323db : cfi_of_5_volt_parts, 0x50);
    if (is(rig, DUAL_BANK) && sheet_is_top_boot(rig->sheet))
        table[0x4F] = 0x03;
    for (size_t i = 0; i < COUNT_OF(cfi_of_f_parts); i++) {
        if (strstr(rig->sheet->name, cfi_of_f_parts[i].name)) {
            table[0x1F] = 0x03;
            table[0x27] = cfi_of_f_parts[i].at_27;
            table[0x39] = cfi_of_f_parts[i].at_39;
            table[0x49] = cfi_of_f_parts[i].at_49;
        }
    }
}

CHIP_TEST(the_cfi_table_is_the_datasheets_and_the_rest_reads_0, WITH_CFI) {
    uint8_t table[0x50];
    expect_cfi(rig, table);
    cfi_query(rig);
    for (uint32_t offset = 0; offset < 0x2000; offset += rig->width / 8) {
        uint32_t entry = offset / 2;
        if (entry < 0x61 || entry > 0x64)
            assert_int_equal(get(rig, address_of(rig, offset)), entry < 0x50 ? table[entry] : 0);
    }
}

CHIP_TEST(cfi_answers_in_every_block, WITH_CFI) {
    cfi_query(rig);
    for (uint32_t block = 0; block < block_count(rig); block++)
        assert_int_equal(get(rig, on_lines(rig, block, 0x11)), 'R');
}

static uint64_t security_code(struct rig *rig) {
    uint64_t code = 0;
    cfi_query(rig);
    for (uint32_t offset = 0xC2; offset <= 0xC9; offset += rig->width / 8)
        code |= (uint64_t)get(rig, address_of(rig, offset)) << 8 * (offset - 0xC2);
    read_reset(rig);
    return code;
}

CHIP_TEST(the_security_code_follows_the_seed_and_never_changes, WITH_CFI) {
    uint64_t of_seed_0 = security_code(rig);
    renew(rig, .seed = 7, .timing = VNOR_TIMING_RANDOM);
    uint64_t code = security_code(rig);
    assert_int_not_equal(code, of_seed_0);
    assert_int_not_equal(code >> 32, code & 0xFFFFFFFF);

    erase(rig, 0);
    program(rig, on_lines(rig, 0, 0x61), 0);
    power_cycle(rig);
    set_pin(rig, VNOR_PIN_BYTE, rig->width == 8 ? VNOR_LEVEL_HIGH : VNOR_LEVEL_LOW);
    rig->width = 24 - rig->width;
    assert_int_equal(security_code(rig), code);
}

CHIP_TEST(identify_reads_the_signature_and_the_security_code, ALL_PARTS) {
    struct job job = {.kind = JOB_IDENTIFY};
    assert_int_equal(run_job(rig, &job), VNOR_OK);
    assert_int_equal(get(rig, 0), rig->ones);
    assert_int_equal(job.identity.maker, rig->sheet->maker);
    assert_int_equal(job.identity.device, rig->sheet->device & rig->ones);
    assert_int_equal(job.identity.security_code, is(rig, WITH_CFI) ? security_code(rig) : 0);
    assert_false(job.identity.factory_locked);
}

CHIP_TEST(a0_and_a1_high_read_0_except_for_the_verify_code_with_a6_low, ALL_PARTS) {
    command(rig, 0x90);
    assert_int_equal(get(rig, on_lines(rig, 0, 0x03)), is(rig, DUAL_BANK) ? 0x01 : 0);
    assert_int_equal(get(rig, on_lines(rig, 0, 0x43)), 0);
}

CHIP_TEST(another_signature_may_have_0_as_one_of_its_codes, ONE_PART) {
    for (uint16_t maker = 0; maker <= 1; maker++) {
        renew(rig, .maker = maker, .device = 1 - maker);
        command(rig, 0x90);
        assert_int_equal(get(rig, 0), maker);
        assert_int_equal(get(rig, 1), 1 - maker);
    }
}
