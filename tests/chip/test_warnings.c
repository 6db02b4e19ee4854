/* Each warning comes once for a wrong driver, and never for the right one beside it. */
#include "lib/chip/warnings.h"
#include "tests/chip/rig.h"

static void read_often(struct rig *rig, uint32_t address, unsigned times) {
    while (times--)
        get(rig, address);
}

static void read_run(struct rig *rig, uint32_t address, unsigned cells, unsigned times_each) {
    for (unsigned i = 0; i < cells; i++)
        read_often(rig, address + i, times_each);
}

static uint32_t other_bank_than_here(const struct rig *rig) {
    return at(rig, block_count(rig) - 1);
}

CHIP_TEST(a_toggle_test_in_the_idle_bank_is_noticed_however_the_driver_goes_on, DUAL_BANK) {
    for (int way = 0; way < 4; way++) {
        renew(rig);
        start_erase(rig, HERE);
        read_often(rig, other_bank_than_here(rig), 2);
        if (way == 0)
            get(rig, other_bank_than_here(rig));
        else if (way == 1)
            get(rig, at(rig, HERE));
        else if (way == 2)
            time_to_rest(rig);
        else
            put(rig, at(rig, HERE), 0xB0);
        assert_finding(rig, "polls-idle-bank:warning", "block 70 is in the idle bank");
    }
    renew(rig);
    start_program(rig, at(rig, HERE), 0);
    poll_at(rig, other_bank_than_here(rig));
    assert_findings(rig, "polls-idle-bank:warning");
}

CHIP_TEST(the_idle_bank_may_be_read_by_words_or_by_bytes, DUAL_BANK) {
    start_erase(rig, HERE);
    for (unsigned times_each = 1; times_each <= 2; times_each++) {
        read_run(rig, other_bank_than_here(rig), 100, times_each);
        toggling(rig, at(rig, HERE));
    }
    rig->device.client = 7;
    read_often(rig, other_bank_than_here(rig), 100);
}

CHIP_TEST(polling_outside_the_target_must_stop_when_the_operation_does, ALL_PARTS) {
    start_program(rig, 5, 0x12);
    read_often(rig, 6, 1000);
    assert_finding(rig, "polls-outside-target:warning", "Data Polling at 5h");
    start_erase(rig, HERE);
    let_pass(rig, SECONDS(1));
    read_often(rig, 0, 200);
    assert_finding(rig, "polls-outside-target:warning", "block 0 is still being polled");
}

CHIP_TEST(toggle_polling_anywhere_and_reading_after_the_end_are_right, ALL_PARTS) {
    start_program(rig, 5, 0x12);
    while (toggling(rig, 0) & DQ6)
        continue;
    get(rig, 5);
    read_often(rig, 0, 200);
    start_erase(rig, HERE);
    poll_at(rig, 0);
    read_often(rig, 0, 200);
    start_program(rig, 6, 0x12);
    read_often(rig, 6, 1000);
}

static void fail_erase(struct rig *rig) {
    add_fault(rig, VNOR_FAULT_ERASE, extent_of(rig, HERE).offset, 0);
    erase(rig, HERE);
}

CHIP_TEST(status_after_dq5_is_neither_data_nor_worth_polling, ALL_PARTS) {
    for (unsigned times_each = 1; times_each <= 2; times_each++) {
        renew(rig);
        fail_erase(rig);
        read_run(rig, at(rig, THERE), 100, times_each);
        assert_finding(rig, "status-as-data:warning", "gives status and not data");
    }
    renew(rig);
    fail_erase(rig);
    read_often(rig, at(rig, HERE), 100);
    assert_finding(rig, "polls-after-error:warning", "to test DQ5");
}

CHIP_TEST(dq2_may_be_tested_in_every_block_after_an_error, ALL_PARTS) {
    fail_erase(rig);
    for (uint32_t block = 0; block < 7; block++)
        assert_int_equal(toggling(rig, at(rig, block)) & DQ2, block == HERE ? DQ2 : 0);
}

CHIP_TEST(an_abort_gives_no_valid_data_for_10_us, B_PARTS) {
    fail_program(rig, 0);
    read_reset(rig);
    read_often(rig, 0, 3);
    assert_finding(rig, "no-valid-data:warning", "pause of 10 us");
    let_pass(rig, US(10));
    read_often(rig, 1, 100);
}

CHIP_TEST(a_busy_chip_and_a_suspended_block_give_no_data, ALL_PARTS) {
    start_erase(rig, HERE);
    read_run(rig, 0, 100, 1);
    assert_finding(rig, "no-valid-data:warning", "the chip is busy");
    renew(rig);
    start_erase(rig, HERE);
    for (uint32_t address = 800; address > 0; address -= 8)
        get(rig, address);
    assert_findings(rig, "no-valid-data:warning");
    renew(rig);
    suspend_erase_of(rig, HERE);
    read_run(rig, at(rig, THERE), 100, 1);
    assert_findings(rig, "");
    read_run(rig, at(rig, HERE), 100, 1);
    assert_finding(rig, "no-valid-data:warning", "the erase of block 2 is suspended");
}

static void erase_at(struct rig *rig, uint32_t address) {
    command(rig, 0x80);
    unlock(rig);
    put(rig, address, 0x30);
    poll_at(rig, address);
}

CHIP_TEST(an_erase_inside_a_block_is_suspect_only_in_a_driver_that_has_read_cfi, WITH_CFI) {
    assert_int_equal(run_job(rig, &(struct job){.kind = JOB_IDENTIFY}), VNOR_OK);
    erase_at(rig, at(rig, HERE) + 0x800);
    cfi_query(rig);
    get(rig, on_lines(rig, 0, 0x2C));
    power_cycle(rig);
    erase_at(rig, at(rig, HERE));
    rig->device.client = 7;
    erase_at(rig, at(rig, HERE) + 0x800);
    assert_findings(rig, "");
    rig->device.client = 0;
    erase_at(rig, at(rig, HERE) + 0x800);
    assert_finding(rig, "erase-inside-block:warning", "block map may be wrong");
}

CHIP_TEST(each_client_is_warned_once_of_addresses_above_the_top_line, ALL_PARTS) {
    uint32_t end = at(rig, block_count(rig));
    get(rig, end - 1);
    assert_findings(rig, "");
    read_run(rig, end, 100, 1);
    assert_finding(rig, "address-above-top:warning", "byte offsets");
    rig->device.client = 7;
    put(rig, end, 0xF0);
    assert_findings(rig, "address-above-top:warning");
}

CHIP_TEST(a_supply_above_the_range_is_a_warning, ALL_PARTS) {
    uint16_t top_mv = is(rig, DUAL_BANK) ? 3600 : 5500;
    set_supply(rig, top_mv);
    assert_findings(rig, "");
    set_supply(rig, top_mv + 1);
    assert_finding(rig, "high-supply:warning", "01 mV");
}

CHIP_TEST(an_abort_in_the_time_out_spoils_nothing, B_PARTS | DUAL_BANK) {
    start_erase(rig, HERE);
    read_reset(rig);
    time_to_rest(rig);
    assert_int_equal(erases_of(rig, HERE), 0);
}

static void assert_state(struct rig *rig, const char *ids) {
    forget_findings(rig);
    warn_of_state(&rig->device);
    assert_findings(rig, ids);
}

CHIP_TEST(the_state_that_a_driver_leaves_is_judged, ALL_PARTS) {
    assert_state(rig, "");
    start_program(rig, 0, 0x12);
    assert_state(rig, "left-busy:warning");
    time_to_rest(rig);
    fail_program(rig, 1);
    assert_state(rig, "left-in-error:warning");
    power_cycle(rig);
    suspend_erase_of(rig, HERE);
    command(rig, 0x90);
    assert_state(rig, "left-suspended:warning left-in-mode:warning");
    set_supply(rig, 0);
    assert_state(rig, "");
}
