/* What Program, Block Erase and Chip Erase do to the cells, and what Read/Reset does to them. */
#include "tests/chip/rig.h"

CHIP_TEST(a_word_is_stored_low_byte_first_and_a_byte_alone, ALL_PARTS) {
    program(rig, address_of(rig, 2), 0x1234);
    const uint8_t bytes[] = {0xFF, 0xFF, 0x34, rig->width == 16 ? 0x12 : 0xFF, 0xFF};
    assert_memory_equal(rig->device.cells, bytes, sizeof bytes);
}

CHIP_TEST(a_cell_can_be_programmed_again_while_bits_only_fall, ALL_PARTS) {
    assert_int_equal(program(rig, 0, 0xF3), 0xF3);
    assert_int_equal(program(rig, 0, 0xF3), 0xF3);
    assert_int_equal(program(rig, 0, 0x31), 0x31);
}

CHIP_TEST(zero_to_one_clears_what_it_can_and_sets_dq5_when_the_time_is_over, ALL_PARTS) {
    program(rig, 0, 0x0F);
    start_program(rig, 0, 0x33);
    let_pass(rig, rig->sheet->typical.program_ns - rig->cycle_ns - 1);
    assert_false(get(rig, 0) & DQ5);
    assert_true(get(rig, 0) & DQ5);
    read_reset(rig);
    let_pass(rig, US(10));
    assert_int_equal(get(rig, 0), 0x03);
    assert_findings(rig, "zero-to-one");
}

CHIP_TEST(zero_to_one_can_be_silent_on_the_b_parts, B_PARTS) {
    renew(rig, .silent_overwrite = true);
    program(rig, 0, 0x0F);
    assert_int_equal(program(rig, 0, 0x33), 0x03);
    assert_findings(rig, "zero-to-one");
}

CHIP_TEST(read_reset_after_an_error_takes_10_us_on_the_b_parts_alone, ALL_PARTS) {
    add_fault(rig, VNOR_FAULT_ERASE, extent_of(rig, HERE).offset, 0);
    for (int erases = 0; erases < 2; erases++) {
        erases ? (void)erase(rig, HERE) : fail_program(rig, 0);
        read_reset(rig);
        assert_rb_low(rig, is(rig, B_PARTS));
        assert_int_equal(time_to_rest(rig), is(rig, B_PARTS) ? US(10) : 0);
        assert_int_equal(get(rig, 0), 0x00);
    }
}

CHIP_TEST(a_program_of_a_protected_block_toggles_for_1_us_or_not_at_all, ALL_PARTS) {
    bool toggles = is(rig, D_PARTS | F_PARTS);
    protect(rig, HERE);
    start_program(rig, at(rig, HERE), 0);
    assert_int_equal(toggling(rig, at(rig, HERE)), toggles ? DQ6 : 0);
    assert_int_equal(time_to_rest(rig), toggles ? US(1) - 2 * rig->cycle_ns : 0);
    assert_int_equal(get(rig, at(rig, HERE)), rig->ones);
    assert_int_equal(operations(rig), 0);
    assert_findings(rig, "protected-block");
}

CHIP_TEST(unlock_bypass_programs_in_two_cycles_and_lasts_through_an_error, ALL_PARTS) {
    command(rig, 0x20);
    assert_int_equal(bypass_program(rig, 0, 0x00), 0x00);
    assert_true(bypass_program(rig, 0, 0x01) & DQ5);
    command(rig, 0xF0);
    let_pass(rig, US(10));
    protect(rig, THERE);
    assert_int_equal(bypass_program(rig, at(rig, THERE), 0x12), rig->ones);
    assert_int_equal(bypass_program(rig, at(rig, HERE), 0x12), 0x12);
    leave_bypass(rig);
    assert_int_equal(erase(rig, HERE), rig->ones);
    assert_findings(rig, "zero-to-one protected-block");
}

CHIP_TEST(each_added_block_restarts_the_time_out, ALL_PARTS) {
    for (uint32_t block = 0; block <= 5; block++)
        fill(rig, block, 0);
    start_erase(rig, 0);
    for (uint32_t block = 1; block <= 5; block++) {
        let_pass(rig, US(50) - rig->cycle_ns - (block < 5));
        put(rig, at(rig, block), 0x30);
    }
    time_to_rest(rig);
    for (uint32_t block = 0; block <= 5; block++)
        assert_filled(rig, block, block < 5 ? 0xFF : 0);
    assert_int_equal(operations(rig), 1);
    assert_findings(rig, "late-block");
}

CHIP_TEST(listed_blocks_erase_lowest_first_and_count_as_they_start, ALL_PARTS) {
    fill(rig, HERE, 0);
    fill(rig, THERE, 0);
    start_erase(rig, THERE);
    put(rig, at(rig, HERE), 0x30);
    put(rig, at(rig, HERE) + 1, 0x30);
    let_pass(rig, US(50) - 1);
    assert_int_equal(erases_of(rig, HERE), 0);
    let_pass(rig, erase_time(rig, &rig->sheet->typical, HERE));
    assert_int_equal(erases_of(rig, HERE), 1);
    assert_int_equal(erases_of(rig, THERE), 0);
    let_pass(rig, 1);
    assert_filled(rig, HERE, 0xFF);
    assert_filled(rig, THERE, 0);
    assert_int_equal(erases_of(rig, THERE), 1);
    assert_int_equal(time_to_rest(rig), erase_time(rig, &rig->sheet->typical, THERE));
}

CHIP_TEST(chip_erase_clears_and_counts_all_but_the_protected, ALL_PARTS) {
    memset(rig->device.cells, 0x5A, sheet_size(rig->sheet));
    protect(rig, 0);
    start_chip_erase(rig);
    time_to_rest(rig);
    for (uint32_t block = 0; block < block_count(rig); block++) {
        assert_filled(rig, block, block ? 0xFF : 0x5A);
        assert_int_equal(erases_of(rig, block), block != 0);
    }
}

CHIP_TEST(an_erase_of_protected_blocks_alone_shows_status_for_100_us, ALL_PARTS) {
    fill(rig, HERE, 0);
    protect_all(rig);
    for (int whole_chip = 0; whole_chip < 2; whole_chip++) {
        whole_chip ? start_chip_erase(rig) : start_erase(rig, HERE);
        assert_int_equal(toggling(rig, at(rig, HERE)), DQ6);
        assert_int_equal(time_to_rest(rig), US(100) - 2 * rig->cycle_ns);
        assert_int_equal(get(rig, at(rig, HERE)), 0);
        assert_findings(rig, "protected-block");
    }
    assert_int_equal(erases_of(rig, HERE) + operations(rig), 0);
}

CHIP_TEST(read_reset_in_the_time_out_aborts_in_10_us_with_no_harm, B_PARTS | DUAL_BANK) {
    fill(rig, HERE, 0x5A);
    start_erase(rig, HERE);
    put(rig, at(rig, block_count(rig)) - 1, 0xF0);
    assert_rb_low(rig, true);
    assert_int_equal(time_to_rest(rig), US(10));
    let_pass(rig, SECONDS(10));
    assert_filled(rig, HERE, 0x5A);
    assert_int_equal(erases_of(rig, HERE), 0);
}

CHIP_TEST(read_reset_aborts_a_running_erase_in_10_us_and_leaves_invalid_data, B_PARTS) {
    fill(rig, HERE, 0x5A);
    start_erase(rig, HERE);
    let_pass(rig, MS(30));
    command(rig, 0xF0);
    assert_finding(rig, "erase-aborted:warning", "leaves invalid data in block 2");
    assert_rb_low(rig, true);
    assert_int_equal(time_to_rest(rig), US(10));
    let_pass(rig, SECONDS(10));
    assert_in_range(count_bytes(rig, HERE, 0x5A), 1, extent_of(rig, HERE).size - 1);
    assert_int_equal(erases_of(rig, HERE), 1);
}
