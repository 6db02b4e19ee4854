/* Temporary unprotect, and the in-system and programmer techniques. */
#include "tests/chip/rig.h"

enum { A1 = 0x02, A6 = 0x40, A12_A15 = 0x9000 };

/* One try of either flowchart: the pulse, and the verify read that follows. */
static uint16_t try_in_system(struct rig *rig, uint32_t address, uint64_t duration_ns) {
    put(rig, address, 0x60);
    let_pass(rig, duration_ns);
    put(rig, address, 0x40);
    let_pass(rig, US(4));
    return get(rig, address);
}

static void begin_in_system(struct rig *rig, uint32_t address) {
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_VID);
    put(rig, address, 0x60);
}

static void end_in_system(struct rig *rig) {
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_HIGH);
    read_reset(rig);
}

static void programmer_pulse(struct rig *rig, bool with_e, uint32_t address, uint64_t duration_ns) {
    for (vnor_pin pin = VNOR_PIN_A9; pin <= (with_e ? VNOR_PIN_E : VNOR_PIN_G); pin++)
        set_pin(rig, pin, VNOR_LEVEL_VID);
    pulse_w(rig, address, duration_ns);
    for (vnor_pin pin = VNOR_PIN_A9; pin <= VNOR_PIN_E; pin++)
        set_pin(rig, pin, VNOR_LEVEL_LOGIC);
}

static uint32_t protected_count(struct rig *rig) {
    uint32_t count = 0;
    for (uint32_t block = 0; block < block_count(rig); block++)
        count += reads_protected(rig, block);
    return count;
}

/* Blocks up to `last` have been named, so their groups and no others are protected. */
static void assert_protected_up_to(struct rig *rig, uint32_t last) {
    for (uint32_t block = 0; block < block_count(rig); block++)
        assert_int_equal(reads_protected(rig, block), sheet_group(rig->sheet, block) <= last);
}

CHIP_TEST(the_in_system_flowcharts_protect_each_group_and_unprotect_the_chip, WITH_RP) {
    for (uint32_t block = 0; block < block_count(rig); block++) {
        begin_in_system(rig, on_lines(rig, block, A1));
        assert_int_equal(try_in_system(rig, on_lines(rig, block, A1), US(100)), 0x01);
        end_in_system(rig);
        assert_protected_up_to(rig, block);
    }
    begin_in_system(rig, on_lines(rig, 0, A1));
    assert_int_equal(try_in_system(rig, on_lines(rig, 0, A6 | A1), MS(10)), 0x00);
    for (uint32_t block = 1; block < block_count(rig); block++) {
        put(rig, on_lines(rig, block, A6 | A1), 0x40);
        let_pass(rig, US(4));
        assert_int_equal(get(rig, on_lines(rig, block, A6 | A1)), 0x00);
    }
    end_in_system(rig);
    assert_int_equal(protected_count(rig), 0);
}

CHIP_TEST(the_programmer_flowcharts_protect_each_group_and_unprotect_the_chip, ALL_PARTS) {
    for (uint32_t block = 0; block < block_count(rig); block++) {
        programmer_pulse(rig, false, at(rig, block + 1) - 1, US(100));
        assert_protected_up_to(rig, block);
    }
    set_pin(rig, VNOR_PIN_A9, VNOR_LEVEL_VID);
    assert_int_equal(get(rig, on_lines(rig, THERE, A1)), 0x01);
    programmer_pulse(rig, true, on_lines(rig, 0, A12_A15), MS(10));
    set_pin(rig, VNOR_PIN_A9, VNOR_LEVEL_VID);
    for (uint32_t block = 0; block < block_count(rig); block++)
        assert_int_equal(get(rig, on_lines(rig, block, A6 | A1)), 0x00);
}

CHIP_TEST(a_three_cycle_read_reset_ends_the_in_system_sequence, WITH_RP) {
    begin_in_system(rig, on_lines(rig, HERE, A1));
    try_in_system(rig, on_lines(rig, HERE, A1), US(100));
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_HIGH);
    command(rig, 0xF0);
    assert_int_equal(get(rig, on_lines(rig, HERE, A1)), rig->ones);
    assert_true(reads_protected(rig, HERE));
}

CHIP_TEST(short_in_system_pulses_add_up_and_a_retry_is_one_60h, WITH_RP) {
    uint32_t address = on_lines(rig, HERE, A1);
    begin_in_system(rig, address);
    assert_int_equal(try_in_system(rig, address, US(40)), 0x00);
    assert_int_equal(try_in_system(rig, address, US(40)), 0x00);
    assert_int_equal(rig->verdict, VNOR_SEVERITY_NONE);
    assert_int_equal(try_in_system(rig, address, US(40)), 0x01);
    assert_finding(rig, "short-pulse", "expected 100 us");
    assert_int_equal(rig->verdict, VNOR_SEVERITY_WARNING);

    protect_all(rig);
    address = on_lines(rig, HERE, A6 | A1);
    assert_int_equal(try_in_system(rig, address, MS(10) - US(1)), 0x01);
    assert_int_equal(try_in_system(rig, address, MS(10) - US(1)), 0x00);
    assert_finding(rig, "short-pulse", "expected 10 ms");
    assert_int_equal(rig->verdict, VNOR_SEVERITY_WARNING);
}

CHIP_TEST(pulses_do_not_add_up_across_sequences_or_groups, WITH_RP) {
    for (int tries = 0; tries < 2; tries++) {
        begin_in_system(rig, on_lines(rig, HERE, A1));
        assert_int_equal(try_in_system(rig, on_lines(rig, HERE, A1), US(99)), 0x00);
        assert_int_equal(try_in_system(rig, on_lines(rig, THERE, A1), US(99)), 0x00);
        assert_int_equal(try_in_system(rig, on_lines(rig, HERE, A1), US(99)), 0x00);
        read_reset(rig);
        assert_findings(rig, "short-pulse short-pulse short-pulse");
        assert_int_equal(rig->verdict, VNOR_SEVERITY_ERROR);
    }
}

CHIP_TEST(short_programmer_pulses_add_up_while_a9_stays_at_vid, ALL_PARTS) {
    programmer_pulse(rig, false, 0, US(99));
    programmer_pulse(rig, false, 0, US(99));
    assert_int_equal(protected_count(rig), 0);
    assert_findings(rig, "short-pulse short-pulse");

    set_pin(rig, VNOR_PIN_A9, VNOR_LEVEL_VID);
    for (unsigned tries = 0; tries < 2; tries++) {
        set_pin(rig, VNOR_PIN_G, VNOR_LEVEL_VID);
        pulse_w(rig, 0, US(99));
        set_pin(rig, VNOR_PIN_G, VNOR_LEVEL_LOGIC);
        assert_int_equal(get(rig, on_lines(rig, 0, A1)), tries);
    }
    assert_findings(rig, "short-pulse");
    assert_int_equal(rig->verdict, VNOR_SEVERITY_WARNING);
}

CHIP_TEST(short_programmer_pulses_change_nothing, ALL_PARTS) {
    programmer_pulse(rig, false, 0, US(100) - 1);
    assert_int_equal(protected_count(rig), 0);
    protect_all(rig);
    programmer_pulse(rig, true, on_lines(rig, 0, A12_A15), MS(10) - 1);
    assert_int_equal(protected_count(rig), block_count(rig));
    assert_findings(rig, "short-pulse short-pulse");
}

CHIP_TEST(unprotect_changes_nothing_while_a_block_is_unprotected, ALL_PARTS) {
    for (uint32_t block = 1; block < block_count(rig); block++)
        protect(rig, block);
    programmer_pulse(rig, true, on_lines(rig, 0, A12_A15), MS(10));
    assert_finding(rig, "unprotect-incomplete", "every block protected first");
    if (is(rig, WITH_RP)) {
        begin_in_system(rig, on_lines(rig, HERE, A6 | A1));
        assert_int_equal(try_in_system(rig, on_lines(rig, HERE, A6 | A1), MS(10)), 0x01);
        end_in_system(rig);
        assert_findings(rig, "unprotect-incomplete");
    }
    assert_int_equal(protected_count(rig), block_count(rig) - 1);
}

CHIP_TEST(a_programmer_pulse_needs_all_of_its_levels, ALL_PARTS) {
    for (vnor_pin pin = VNOR_PIN_A9; pin <= VNOR_PIN_G; pin++) {
        set_pin(rig, pin, VNOR_LEVEL_VID);
        pulse_w(rig, 0, US(100));
        set_pin(rig, pin, VNOR_LEVEL_LOGIC);
    }
    assert_int_equal(protected_count(rig), 0);
    protect_all(rig);
    programmer_pulse(rig, true, on_lines(rig, 0, 0x1000), MS(10));
    programmer_pulse(rig, true, on_lines(rig, 0, 0x8000), MS(10));
    assert_int_equal(protected_count(rig), block_count(rig));
    assert_findings(rig, "pin-level pin-level pin-level pin-level");
}

CHIP_TEST(the_in_system_technique_needs_vid_and_a1, WITH_RP) {
    put(rig, on_lines(rig, HERE, A1), 0x60);
    try_in_system(rig, on_lines(rig, HERE, A1), US(100));
    assert_finding(rig, "pin-level pin-level foreign-command", "RP at VID");
    begin_in_system(rig, at(rig, HERE));
    try_in_system(rig, at(rig, HERE), US(100));
    end_in_system(rig);
    assert_says(rig->sentence, "A1 high and A0 low");
    forget_findings(rig);
    assert_int_equal(protected_count(rig), 0);
}

CHIP_TEST(a_pulse_ends_when_rp_leaves_vid, WITH_RP) {
    begin_in_system(rig, on_lines(rig, HERE, A1));
    put(rig, on_lines(rig, HERE, A1), 0x60);
    let_pass(rig, US(10));
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_HIGH);
    let_pass(rig, US(100));
    read_reset(rig);
    assert_false(reads_protected(rig, HERE));
    assert_finding(rig, "short-pulse", "10000 ns");
}

CHIP_TEST(a_stray_cycle_ends_the_in_system_sequence, WITH_RP) {
    begin_in_system(rig, on_lines(rig, HERE, A1));
    put(rig, 0, 0x77);
    assert_finding(rig, "broken-sequence", "60h, 40h or Read/Reset");
    assert_int_equal(program(rig, 0, 0x12), 0x12);
}

CHIP_TEST(protection_cannot_change_while_an_erase_runs_or_is_suspended, ALL_PARTS) {
    start_erase(rig, HERE);
    programmer_pulse(rig, false, at(rig, THERE), US(100));
    put(rig, at(rig, HERE), 0xB0);
    time_to_rest(rig);
    programmer_pulse(rig, false, at(rig, THERE), US(100));
    assert_false(reads_protected(rig, THERE));
    assert_findings(rig, "command-while-busy wrong-mode");
}

CHIP_TEST(rp_at_vid_unprotects_only_while_it_is_held, WITH_RP) {
    protect(rig, HERE);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_VID);
    assert_true(reads_protected(rig, HERE));
    assert_int_equal(program(rig, at(rig, HERE), 0x12), 0x12);
    assert_int_equal(erase(rig, HERE), rig->ones);
    program(rig, at(rig, HERE), 0x12);
    start_chip_erase(rig);
    assert_int_equal(poll_at(rig, at(rig, HERE)), rig->ones);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_HIGH);
    assert_int_equal(program(rig, at(rig, HERE), 0x12), rig->ones);
    assert_findings(rig, "protected-block");
}

CHIP_TEST(a_block_that_is_guarded_again_in_the_time_out_is_spared, WITH_RP) {
    fill(rig, HERE, 0);
    protect(rig, HERE);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_VID);
    start_erase(rig, HERE);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_HIGH);
    assert_int_equal(time_to_rest(rig), US(100));
    assert_filled(rig, HERE, 0);
    assert_int_equal(erases_of(rig, HERE) + operations(rig), 0);
}

CHIP_TEST(protection_lasts_through_power_and_reset, WITH_RP) {
    programmer_pulse(rig, false, at(rig, HERE), US(100));
    power_cycle(rig);
    pulse_rp(rig);
    assert_true(reads_protected(rig, HERE));
}
