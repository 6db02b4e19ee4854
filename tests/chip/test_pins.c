/* RP, RB, BYTE and the supply. */
#include "tests/chip/rig.h"

static vnor_status status_of_read(struct rig *rig) {
    vnor_step step = run_step(rig, (vnor_step){.kind = VNOR_STEP_READ});
    assert_int_equal(step.data, rig->ones);
    return step.status;
}

CHIP_TEST(with_rp_low_cycles_do_nothing_and_say_why, WITH_RP) {
    program(rig, 0, 0x12);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_LOW);
    let_pass(rig, MS(1));
    assert_int_equal(status_of_read(rig), VNOR_E_RESET);
    command(rig, 0xA0);
    assert_int_equal(put(rig, 0, 0), VNOR_E_RESET);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_HIGH);
    assert_int_equal(get(rig, 0), 0x12);
    assert_findings(rig, "access-in-reset");
}

CHIP_TEST(a_reset_holds_rb_low_for_its_time_from_the_fall_of_rp, WITH_RP) {
    program(rig, 0, 0x12);
    start_erase(rig, HERE);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_LOW);
    let_pass(rig, 500);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_HIGH);
    let_pass(rig, (is(rig, DUAL_BANK) ? US(50) : US(10)) - 500 - rig->cycle_ns - 1);
    assert_int_equal(status_of_read(rig), VNOR_OK);
    assert_true(rb_is_low(rig));
    let_pass(rig, 1);
    assert_false(rb_is_low(rig));
    assert_int_equal(get(rig, 0), 0x12);
    assert_findings(rig, "access-in-reset");
}

CHIP_TEST(a_short_rp_pulse_still_resets, WITH_RP) {
    command(rig, 0x90);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_LOW);
    let_pass(rig, 499);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_HIGH);
    time_to_rest(rig);
    assert_int_equal(get(rig, 0), rig->ones);
    assert_finding(rig, "short-reset", "499 ns");
}

CHIP_TEST(rp_held_low_through_power_up_keeps_the_chip_in_reset, WITH_RP) {
    set_supply(rig, 0);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_LOW);
    power_on(rig);
    assert_int_equal(run_step(rig, (vnor_step){.kind = VNOR_STEP_WAIT_READY}).status, VNOR_E_RESET);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_HIGH);
    assert_int_equal(program(rig, 0, 0x12), 0x12);
}

CHIP_TEST(byte_switches_the_width_and_the_unlock_addresses, WITH_RP) {
    for (uint32_t offset = 0; offset < 4; offset += 2) {
        rig->width = 24 - rig->width;
        set_pin(rig, VNOR_PIN_BYTE, rig->width == 8 ? VNOR_LEVEL_LOW : VNOR_LEVEL_HIGH);
        power_cycle(rig);
        assert_int_equal(program(rig, address_of(rig, offset), 0x1234),
                         rig->width == 8 ? 0x34 : 0x1234);
        assert_int_equal(rig->device.cells[offset + 1], rig->width == 8 ? 0xFF : 0x12);
    }
}

CHIP_TEST(without_power_cycles_do_nothing_and_say_why, ALL_PARTS) {
    program(rig, 0, 0x12);
    set_supply(rig, 0);
    assert_int_equal(status_of_read(rig), VNOR_E_POWER);
    command(rig, 0xA0);
    assert_int_equal(put(rig, 0, 0), VNOR_E_POWER);
    assert_int_equal(run_step(rig, (vnor_step){.kind = VNOR_STEP_POLL}).status, VNOR_E_POWER);
    power_on(rig);
    assert_int_equal(get(rig, 0), 0x12);
}

CHIP_TEST(cycles_within_50_us_of_power_up_do_nothing, ALL_PARTS) {
    set_supply(rig, 0);
    set_supply(rig, is(rig, DUAL_BANK) ? 3300 : 5000);
    start_program(rig, 0, 0x12);
    assert_int_equal(time_to_rest(rig), US(50) - 4 * rig->cycle_ns);
    assert_int_equal(get(rig, 0), rig->ones);
    assert_findings(rig, "access-in-power-up");
}

CHIP_TEST(a_brown_out_aborts_only_below_the_lockout_voltage, ALL_PARTS) {
    uint16_t lockout_mv = is(rig, B_PARTS | D_PARTS) ? 4200 : 2300;
    fill(rig, HERE, 0);
    start_erase(rig, HERE);
    let_pass(rig, MS(1));
    set_supply(rig, lockout_mv);
    assert_int_equal(poll_at(rig, at(rig, HERE)), rig->ones);

    power_on(rig);
    fill(rig, HERE, 0);
    start_erase(rig, HERE);
    let_pass(rig, MS(1));
    set_supply(rig, lockout_mv - 1);
    assert_int_equal(put(rig, 0, 0xF0), VNOR_E_POWER);
    power_on(rig);
    let_pass(rig, SECONDS(10));
    assert_int_equal(get(rig, at(rig, HERE)), 0);
}

CHIP_TEST(programs_and_erases_below_the_operating_range_work_with_a_finding, ALL_PARTS) {
    uint16_t least_mv = is(rig, DUAL_BANK) ? 2700 : 4500;
    set_supply(rig, least_mv);
    assert_int_equal(program(rig, 0, 0x12), 0x12);
    assert_findings(rig, "");
    set_supply(rig, least_mv - 1);
    assert_int_equal(program(rig, 0, 0x02), 0x02);
    assert_int_equal(erase(rig, 0), rig->ones);
    assert_findings(rig, "low-supply low-supply");
}

static vnor_status check(const struct rig *rig, uint8_t kind, uint32_t address, uint16_t data) {
    vnor_step step = {.kind = kind, .address = address, .data = data};
    return batch_check(rig->device.part, &step, 1, &(struct error){0});
}

CHIP_TEST(a_part_has_only_its_own_pins_and_levels, ALL_PARTS) {
    vnor_status with_rp = is(rig, WITH_RP) ? VNOR_OK : VNOR_E_UNSUPPORTED;
    assert_int_equal(check(rig, VNOR_STEP_PIN, VNOR_PIN_RP, VNOR_LEVEL_VID), with_rp);
    assert_int_equal(check(rig, VNOR_STEP_PIN, VNOR_PIN_BYTE, VNOR_LEVEL_LOW), with_rp);
    assert_int_equal(check(rig, VNOR_STEP_READY, 0, 0), with_rp);
    assert_int_equal(check(rig, VNOR_STEP_PIN, VNOR_PIN_WP, VNOR_LEVEL_VPP),
                     is(rig, DUAL_BANK) ? VNOR_OK : VNOR_E_UNSUPPORTED);
    assert_int_equal(check(rig, VNOR_STEP_PIN, VNOR_PIN_A9, VNOR_LEVEL_LOW), VNOR_E_INVALID);
    assert_int_equal(check(rig, VNOR_STEP_PIN, 6, VNOR_LEVEL_LOW), VNOR_E_INVALID);
    assert_int_equal(check(rig, 0, 0, 0), VNOR_E_INVALID);

    uint16_t absolute_max_mv = is(rig, DUAL_BANK) ? 4000 : 6000;
    assert_int_equal(check(rig, VNOR_STEP_SUPPLY, 0, absolute_max_mv), VNOR_OK);
    assert_int_equal(check(rig, VNOR_STEP_SUPPLY, 0, absolute_max_mv + 1), VNOR_E_INVALID);
}
