/* Each row of the datasheets' status tables. */
#include "tests/chip/rig.h"

struct row {
    uint8_t set, clear;      /* the bits that read 1, and 0 */
    uint8_t toggles, steady; /* the bits that toggle, and those that must not */
    bool is_rb_low;
};

/* At the block's first and last address, and twice, so that both states of a toggle are seen. */
static void assert_row(struct rig *rig, uint32_t block, struct row row) {
    for (int i = 0; i < 2; i++) {
        uint32_t address = i ? at(rig, block + 1) - 1 : at(rig, block);
        assert_int_equal(get(rig, address) & (row.set | row.clear), row.set);
        assert_int_equal(toggling(rig, address) & (row.toggles | row.steady), row.toggles);
    }
    assert_rb_low(rig, row.is_rb_low);
}

static struct row program_row(uint8_t data) {
    return (struct row){~data & DQ7, (data & DQ7) | DQ5, DQ6, 0, true};
}

CHIP_TEST(program_shows_the_complement_of_dq7_at_any_address, ALL_PARTS) {
    for (unsigned data = 0x7F; data <= 0x80; data++) {
        start_program(rig, at(rig, HERE) + data, data);
        assert_row(rig, HERE, program_row(data));
        assert_row(rig, THERE, program_row(data));
        assert_int_equal(poll_at(rig, at(rig, HERE) + data), data);
        assert_rb_low(rig, false);
    }
}

CHIP_TEST(program_during_erase_suspend_shows_even_in_the_suspended_block, ALL_PARTS) {
    suspend_erase_of(rig, HERE);
    start_program(rig, at(rig, THERE), 0x80);
    assert_row(rig, THERE, program_row(0x80));
    assert_row(rig, HERE, program_row(0x80));
}

CHIP_TEST(a_program_error_sets_dq5_until_read_reset, ALL_PARTS) {
    fail_program(rig, at(rig, HERE));
    let_pass(rig, SECONDS(100));
    struct row row = {DQ7 | DQ5, 0, DQ6, 0, !is(rig, DUAL_BANK)};
    assert_row(rig, HERE, row);
    assert_row(rig, THERE, row);
}

CHIP_TEST(chip_erase_toggles_dq2_in_every_block_to_its_end, ALL_PARTS) {
    start_chip_erase(rig);
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t block = 0; block < block_count(rig); block++)
            assert_row(rig, block, (struct row){DQ3, DQ7 | DQ5, DQ6 | DQ2, 0, true});
        let_pass(rig, rig->sheet->typical.chip_erase_ns - MS(1));
    }
}

CHIP_TEST(a_protected_block_shows_as_one_that_is_not_being_erased, ALL_PARTS) {
    struct row row = {DQ3, DQ7 | DQ5, DQ6, DQ2, true};
    protect(rig, THERE);
    start_chip_erase(rig);
    assert_row(rig, THERE, row);
    time_to_rest(rig);

    start_erase(rig, HERE);
    put(rig, at(rig, THERE), 0x30);
    let_pass(rig, US(50));
    assert_row(rig, THERE, row);
    assert_findings(rig, "protected-block");
}

CHIP_TEST(block_erase_sets_dq3_as_the_time_out_ends, ALL_PARTS) {
    start_erase(rig, HERE);
    assert_row(rig, HERE, (struct row){0, DQ7 | DQ5 | DQ3, DQ6 | DQ2, 0, true});
    assert_row(rig, THERE, (struct row){0, DQ7 | DQ5 | DQ3, DQ6, DQ2, true});
    let_pass(rig, US(50));
    assert_row(rig, HERE, (struct row){DQ3, DQ7 | DQ5, DQ6 | DQ2, 0, true});
    assert_row(rig, THERE, (struct row){DQ3, DQ7 | DQ5, DQ6, DQ2, true});
}

CHIP_TEST(dq2_toggles_in_every_listed_block_until_the_last_is_erased, ALL_PARTS) {
    start_erase(rig, THERE);
    put(rig, at(rig, HERE), 0x30);
    for (int pass = 0; pass < 2; pass++) {
        let_pass(rig, pass ? erase_time(rig, &rig->sheet->typical, HERE) : MS(1));
        assert_int_equal(toggling(rig, at(rig, HERE)), DQ6 | DQ2);
        assert_int_equal(toggling(rig, at(rig, THERE)), DQ6 | DQ2);
        assert_int_equal(toggling(rig, at(rig, 0)), DQ6);
    }
}

CHIP_TEST(erase_suspend_shows_only_in_the_erasing_block, ALL_PARTS) {
    program(rig, at(rig, THERE), 0x12);
    suspend_erase_of(rig, HERE);
    assert_row(rig, HERE, (struct row){DQ7, DQ5, DQ2, DQ6, false});
    assert_int_equal(get(rig, at(rig, THERE)), 0x12);
    assert_int_equal(get(rig, at(rig, HERE) - 1), rig->ones);
    assert_int_equal(get(rig, at(rig, HERE + 1)), rig->ones);
}

static void assert_only_here_failed(struct rig *rig) {
    bool is_rb_low = !is(rig, DUAL_BANK);
    time_to_rest(rig);
    assert_row(rig, HERE, (struct row){DQ5 | DQ3, DQ7, DQ6 | DQ2, 0, is_rb_low});
    assert_row(rig, THERE, (struct row){DQ5 | DQ3, DQ7, DQ6, DQ2, is_rb_low});
    assert_row(rig, 0, (struct row){DQ5 | DQ3, DQ7, DQ6, DQ2, is_rb_low});
    read_reset(rig);
    let_pass(rig, US(10));
    assert_int_equal(get(rig, at(rig, THERE)), rig->ones);
    assert_rb_low(rig, false);
}

CHIP_TEST(dq2_names_the_block_that_failed_in_a_block_erase, ALL_PARTS) {
    add_fault(rig, VNOR_FAULT_ERASE, extent_of(rig, HERE).offset, 0);
    fill(rig, THERE, 0);
    start_erase(rig, HERE);
    put(rig, at(rig, THERE), 0x30);
    assert_only_here_failed(rig);
}

CHIP_TEST(dq2_names_the_block_that_failed_in_a_chip_erase, ALL_PARTS) {
    add_fault(rig, VNOR_FAULT_ERASE, extent_of(rig, HERE).offset, 0);
    fill(rig, THERE, 0);
    start_chip_erase(rig);
    assert_only_here_failed(rig);
}

CHIP_TEST(rb_is_released_in_every_reading_mode, WITH_RP) {
    command(rig, 0x90);
    assert_false(rb_is_low(rig));
    if (is(rig, WITH_CFI))
        cfi_query(rig);
    assert_false(rb_is_low(rig));
    power_cycle(rig);
    command(rig, 0x20);
    assert_false(rb_is_low(rig));
}
