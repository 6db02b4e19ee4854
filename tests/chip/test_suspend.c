/* Erase Suspend, and what may happen inside it. test_modes.c has each command's outcome. */
#include "tests/chip/rig.h"

static void assert_resumes_to_its_end(struct rig *rig) {
    assert_suspended(rig, HERE);
    put(rig, at(rig, HERE), 0x30);
    assert_int_equal(poll_at(rig, at(rig, HERE)), rig->ones);
    assert_filled(rig, HERE, 0xFF);
    assert_int_equal(erases_of(rig, HERE), 1);
}

CHIP_TEST(the_erase_shows_as_running_through_the_latency, ALL_PARTS) {
    start_erase(rig, HERE);
    let_pass(rig, MS(1));
    put(rig, at(rig, HERE), 0xB0);
    put(rig, at(rig, HERE), 0xB0); /* does not restart it */
    let_pass(rig, rig->sheet->typical.suspend_ns - 2 * rig->cycle_ns - 1);
    assert_int_equal(get(rig, at(rig, THERE)) & (DQ7 | DQ3), DQ3);
    assert_rb_low(rig, true);
    let_pass(rig, 1);
    assert_rb_low(rig, false);
    assert_suspended(rig, HERE);
}

CHIP_TEST(an_erase_suspended_many_times_works_its_full_time_and_counts_once, ALL_PARTS) {
    uint64_t worked_ns = 0;
    fill(rig, HERE, 0);
    start_erase(rig, HERE);
    let_pass(rig, US(50));
    for (int i = 0; i < 5; i++) {
        uint64_t start_ns = now(rig);
        let_pass(rig, MS(7));
        put(rig, at(rig, HERE), 0xB0);
        time_to_rest(rig);
        worked_ns += now(rig) - start_ns;
        let_pass(rig, SECONDS(100));
        assert_int_equal(program(rig, at(rig, THERE) + i, 0x12), 0x12);
        put(rig, at(rig, HERE), 0x30);
    }
    assert_int_equal(worked_ns + time_to_rest(rig), erase_time(rig, &rig->sheet->typical, HERE));
    assert_filled(rig, HERE, 0xFF);
    assert_int_equal(erases_of(rig, HERE), 1);
}

CHIP_TEST(in_the_time_out_it_is_at_once_and_resume_starts_at_once, ALL_PARTS) {
    fill(rig, THERE, 0);
    start_erase(rig, HERE);
    put(rig, at(rig, HERE), 0xB0);
    assert_suspended(rig, HERE);
    let_pass(rig, SECONDS(1));
    assert_int_equal(erases_of(rig, HERE), 0);
    put(rig, at(rig, THERE), 0x30);
    assert_int_equal(time_to_rest(rig), erase_time(rig, &rig->sheet->typical, HERE));
    assert_filled(rig, THERE, 0);
}

CHIP_TEST(every_listed_block_is_suspended_though_it_is_done_or_not_begun, ALL_PARTS) {
    start_erase(rig, 0);
    put(rig, at(rig, HERE), 0x30);
    put(rig, at(rig, THERE), 0x30);
    let_pass(rig, erase_time(rig, &rig->sheet->typical, 0) + MS(1));
    put(rig, 0, 0xB0);
    time_to_rest(rig);
    for (uint32_t block = 0; block <= THERE; block += 2) {
        assert_suspended(rig, block);
        program(rig, at(rig, block), 0);
        assert_findings(rig, "suspended-block");
    }
    assert_resumes_to_its_end(rig);
    assert_filled(rig, 0, 0xFF);
}

CHIP_TEST(a_program_of_the_suspended_block_toggles_for_1_us_or_not_at_all, ALL_PARTS) {
    suspend_erase_of(rig, HERE);
    start_program(rig, at(rig, HERE), 0);
    assert_int_equal(time_to_rest(rig), is(rig, D_PARTS | F_PARTS) ? US(1) : 0);
    assert_findings(rig, "suspended-block");
    assert_resumes_to_its_end(rig);
}

CHIP_TEST(auto_select_and_cfi_answer_inside_the_suspended_block, ALL_PARTS) {
    suspend_erase_of(rig, HERE);
    command(rig, 0x90);
    assert_int_equal(get(rig, at(rig, HERE)), rig->sheet->maker);
    assert_int_equal(get(rig, on_lines(rig, HERE, 2)), 0);
    read_reset(rig);
    if (is(rig, WITH_CFI)) {
        cfi_query(rig);
        assert_int_equal(get(rig, on_lines(rig, HERE, 0x10)), 'Q');
        read_reset(rig);
    }
    assert_resumes_to_its_end(rig);
}

CHIP_TEST(a_program_error_keeps_the_erase, ALL_PARTS) {
    fill(rig, HERE, 0);
    suspend_erase_of(rig, HERE);
    fail_program(rig, at(rig, THERE));
    assert_true(get(rig, at(rig, HERE)) & DQ5);
    read_reset(rig);
    assert_int_equal(time_to_rest(rig), is(rig, B_PARTS) ? US(10) : 0);
    assert_resumes_to_its_end(rig);
}

CHIP_TEST(an_error_inside_unlock_bypass_inside_erase_suspend_unwinds_step_by_step, WITH_CFI) {
    fill(rig, HERE, 0);
    suspend_erase_of(rig, HERE);
    command(rig, 0x20);
    assert_suspended(rig, HERE);
    bypass_program(rig, at(rig, THERE), 0x00);
    assert_true(bypass_program(rig, at(rig, THERE), 0x01) & DQ5);
    read_reset(rig);
    assert_int_equal(bypass_program(rig, at(rig, THERE) + 1, 0x12), 0x12);
    bypass_program(rig, at(rig, HERE), 0x00);
    put(rig, at(rig, HERE), 0x30);
    assert_suspended(rig, HERE);
    leave_bypass(rig);
    assert_resumes_to_its_end(rig);
    assert_findings(rig, "zero-to-one suspended-block wrong-mode");
}

CHIP_TEST(erase_commands_are_ignored_and_their_30h_resumes_nothing, ALL_PARTS) {
    fill(rig, THERE, 0);
    suspend_erase_of(rig, HERE);
    start_erase(rig, THERE);
    start_chip_erase(rig);
    assert_findings(rig, "wrong-mode wrong-mode");
    assert_resumes_to_its_end(rig);
    assert_filled(rig, THERE, 0);
}

CHIP_TEST(an_erase_that_is_to_fail_fails_after_it_is_resumed, ALL_PARTS) {
    add_fault(rig, VNOR_FAULT_ERASE, extent_of(rig, HERE).offset, 0);
    suspend_erase_of(rig, HERE);
    assert_suspended(rig, HERE);
    put(rig, at(rig, HERE), 0x30);
    assert_int_equal(poll_at(rig, at(rig, HERE)) & (DQ7 | DQ5 | DQ3), DQ5 | DQ3);
    assert_int_equal(toggling(rig, at(rig, HERE)), DQ6 | DQ2);
}

CHIP_TEST(a_suspend_that_races_the_end_of_the_erase_is_no_mistake, ALL_PARTS) {
    uint64_t end_ns = US(50) + erase_time(rig, &rig->sheet->typical, HERE);
    for (uint64_t at_ns = end_ns - US(60); at_ns < end_ns + US(10); at_ns += US(7)) {
        start_erase(rig, HERE);
        let_pass(rig, at_ns);
        put(rig, at(rig, HERE), 0xB0);
        poll_at(rig, at(rig, HERE));
        assert_int_equal(get(rig, at(rig, THERE)), rig->ones);
        put(rig, at(rig, HERE), 0x30);
        assert_int_equal(poll_at(rig, at(rig, HERE)), rig->ones);
        let_pass(rig, US(100));
        assert_int_equal(toggling(rig, at(rig, HERE)), 0);
    }
}

CHIP_TEST(a_suspend_that_races_the_failure_of_the_erase_is_no_mistake, ALL_PARTS) {
    add_fault(rig, VNOR_FAULT_ERASE, extent_of(rig, HERE).offset, 0);
    start_erase(rig, HERE);
    time_to_rest(rig);
    put(rig, at(rig, HERE), 0xB0);
    assert_true(poll_at(rig, at(rig, HERE)) & DQ5);
}

CHIP_TEST(power_loss_tears_a_suspended_erase_where_it_stood, ALL_PARTS) {
    fill(rig, HERE, 0x5A);
    suspend_erase_of(rig, HERE);
    let_pass(rig, SECONDS(100));
    power_cycle(rig);
    uint32_t size = extent_of(rig, HERE).size;
    assert_in_range(count_bytes(rig, HERE, 0x5A), size * 9 / 10, size - 1);
    put(rig, at(rig, HERE), 0x30);
    assert_int_equal(time_to_rest(rig), 0);
}
