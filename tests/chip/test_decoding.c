/* Which lines a command compares, broken sequences, and lenient decoding. */
#include "lib/chip/warnings.h"
#include "tests/chip/rig.h"

/* Auto Select, with one of its cycles changed in these bits. Returns whether the chip took it. */
static bool selects_with(struct rig *rig, int cycle, uint32_t address_bits, uint16_t data_bits) {
    static const uint16_t cycles[3][3] = {
        {0x555, 0xAAA, 0xAA}, {0x2AA, 0x555, 0x55}, {0x555, 0xAAA, 0x90}};
    uint32_t address = 0;
    for (int i = 0; i < 3; i++) {
        address = by_width(rig, cycles[i][0], cycles[i][1]) ^ (i == cycle ? address_bits : 0);
        put(rig, address, cycles[i][2] ^ (i == cycle ? data_bits : 0));
    }
    bool selects = get(rig, address & ~0xFFFU) == rig->sheet->maker;
    power_cycle(rig);
    return selects;
}

CHIP_TEST(commands_compare_a_minus_1_to_a10_and_no_more, ALL_PARTS) {
    for (int cycle = 0; cycle < 3; cycle++) {
        for (unsigned bit = 0; bit < 32; bit++) {
            bool is_compared = bit < by_width(rig, 11, 12);
            assert_int_equal(selects_with(rig, cycle, 1U << bit, 0), !is_compared);
            bool is_above = 1U << bit >= at(rig, block_count(rig));
            assert_findings(rig, is_compared ? "unlock-address"
                                 : is_above  ? "address-above-top:warning"
                                             : "");
            chip_forget_findings(&rig->chip);
        }
    }
}

CHIP_TEST(commands_compare_dq0_to_dq7_and_no_more, ALL_PARTS) {
    for (int cycle = 0; cycle < 3; cycle++)
        for (unsigned bit = 0; bit < 16; bit++)
            assert_int_equal(selects_with(rig, cycle, 0, 1U << bit), bit >= 8);
    forget_findings(rig);
}

CHIP_TEST(lenient_decoding_passes_a_minus_1_and_a10_with_a_finding, ALL_PARTS) {
    renew(rig, .decode = VNOR_DECODE_LENIENT);
    for (int cycle = 0; cycle < 3; cycle++) {
        for (uint32_t line = 1; line <= by_width(rig, 0x400, 0x800); line *= 2) {
            bool passes = line & by_width(rig, 0x400, 0x801);
            assert_int_equal(selects_with(rig, cycle, line, 0), passes);
            assert_finding(rig, "unlock-address", passes ? "only lenient" : "expected this cycle");
        }
    }
}

CHIP_TEST(lenient_decoding_takes_the_sequences_of_real_drivers, WITH_RP) {
    static const uint16_t unlocks[][2] = {{0x2AA, 0x555}, {0xAAA, 0x554}};
    rig->width = 8;
    renew(rig, .decode = VNOR_DECODE_LENIENT);
    for (uint32_t i = 0; i < COUNT_OF(unlocks); i++) {
        put(rig, unlocks[i][0], 0xAA);
        put(rig, unlocks[i][1], 0x55);
        put(rig, unlocks[i][0], 0xA0);
        put(rig, i, 0x12);
        assert_int_equal(poll_at(rig, i), 0x12);
        assert_findings(rig, "unlock-address");
    }
}

/* The cycles of Chip Erase from `first` up to `end`. */
static void send_chip_erase(struct rig *rig, int first, int end) {
    static const uint8_t data[] = {0xAA, 0x55, 0x80, 0xAA, 0x55, 0x10};
    for (int i = first; i < end; i++)
        put(rig, data[i] == 0x55 ? by_width(rig, 0x2AA, 0x555) : by_width(rig, 0x555, 0xAAA),
            data[i]);
}

CHIP_TEST(a_stray_cycle_or_read_reset_anywhere_drops_an_erase, ALL_PARTS) {
    for (int place = 1; place < 6; place++) {
        send_chip_erase(rig, 0, place);
        put(rig, 0, 0x77);
        assert_findings(rig, "broken-sequence");
        assert_int_equal(program(rig, place, 0x12), 0x12);

        send_chip_erase(rig, 0, place);
        read_reset(rig);
        assert_findings(rig, "");
        send_chip_erase(rig, place, 6);
        assert_int_equal(get(rig, place), 0x12);
        forget_findings(rig);
    }
}

CHIP_TEST(chip_erase_needs_its_last_cycle_at_the_unlock_address, ALL_PARTS) {
    send_chip_erase(rig, 0, 5);
    put(rig, 0, 0x10);
    assert_int_equal(get(rig, 0), rig->ones);
    assert_findings(rig, "unlock-address");
}

CHIP_TEST(reads_and_time_between_its_cycles_do_not_break_a_command, ALL_PARTS) {
    for (int cycle = 0; cycle < 6; cycle++) {
        assert_int_equal(get(rig, 0), rig->ones);
        let_pass(rig, SECONDS(1));
        send_chip_erase(rig, cycle, cycle + 1);
    }
    assert_int_equal(toggling(rig, 0), DQ6 | DQ2);
}

CHIP_TEST(any_data_is_programmed_though_it_looks_like_a_command, ALL_PARTS) {
    for (uint16_t data = 0; data <= 0xFF; data++) {
        assert_int_equal(program(rig, by_width(rig, 0x555, 0xAAA), data), data);
        memset(rig->device.cells, 0xFF, 0x1000);
    }
}

CHIP_TEST(cfi_query_needs_its_own_address, WITH_CFI) {
    put(rig, by_width(rig, 0x555, 0x55), 0x98);
    assert_int_equal(get(rig, on_lines(rig, 0, 0x10)), rig->ones);
    assert_findings(rig, "unlock-address");
    put(rig, on_lines(rig, THERE, 0x855), 0x98);
    assert_int_equal(get(rig, on_lines(rig, 0, 0x10)), 'Q');
}

CHIP_TEST(other_parts_know_nothing_of_the_dual_bank_commands, ALL_PARTS & ~DUAL_BANK) {
    program(rig, 0, 0x12);
    command(rig, 0x88);
    assert_int_equal(get(rig, 0), 0x12);
    put(rig, by_width(rig, 0x555, 0xAAA), by_width(rig, 0x50, 0x55));
    assert_int_equal(program(rig, 1, 0x34), 0x34);
    assert_findings(rig, "broken-sequence foreign-command");
}
