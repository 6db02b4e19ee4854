/* M29DW323D's Extended Block. */
#include "tests/chip/rig.h"

/* The first of the eight boot blocks that it overlays; and a main block in each bank. */
static uint32_t overlaid(const struct rig *rig) {
    return sheet_is_top_boot(rig->sheet) ? 63 : 0;
}

static uint32_t main_block(const struct rig *rig, uint32_t bank) {
    return sheet_bank(rig->sheet, 10) == bank ? 10 : 60;
}

static uint32_t start(const struct rig *rig) {
    return at(rig, overlaid(rig));
}

static void enter(struct rig *rig) {
    command(rig, 0x88);
}

static bool takes_a_program(struct rig *rig) {
    bool takes = program(rig, start(rig) + 0x100, 0x12) == 0x12;
    assert_findings(rig, takes ? "" : "protected-block");
    return takes;
}

static void lock_in_system(struct rig *rig) {
    uint32_t address = on_lines(rig, overlaid(rig), 2);
    put(rig, address, 0x60);
    put(rig, address, 0x60);
    let_pass(rig, US(100));
    put(rig, address, 0x40);
    let_pass(rig, US(4));
    assert_int_equal(get(rig, address), 0x01);
    read_reset(rig);
}

static void lock_by_programmer(struct rig *rig) {
    set_pin(rig, VNOR_PIN_A9, VNOR_LEVEL_VID);
    set_pin(rig, VNOR_PIN_G, VNOR_LEVEL_VID);
    pulse_w(rig, start(rig), US(100));
    set_pin(rig, VNOR_PIN_G, VNOR_LEVEL_LOGIC);
    set_pin(rig, VNOR_PIN_A9, VNOR_LEVEL_LOGIC);
}

CHIP_TEST(it_overlays_the_eight_boot_blocks_and_no_more, DUAL_BANK) {
    memset(rig->device.cells, 0, sheet_size(rig->sheet));
    enter(rig);
    for (uint32_t block = 0; block < 71; block++) {
        uint16_t data = block - overlaid(rig) < 8 ? rig->ones : 0;
        assert_int_equal(get(rig, at(rig, block)), data);
        assert_int_equal(get(rig, at(rig, block + 1) - 1), data);
    }
    uint32_t last = at(rig, overlaid(rig) + 8) - 1;
    assert_int_equal(program(rig, last, 0x12), 0x12);
    leave_extended(rig);
    assert_int_equal(get(rig, last), 0);
    enter(rig);
    assert_int_equal(get(rig, last), 0x12);
}

CHIP_TEST(only_its_exit_rp_and_power_leave_the_mode, DUAL_BANK) {
    void (*const ways_out[])(struct rig *) = {leave_extended, pulse_rp, power_cycle};
    fill(rig, overlaid(rig), 0);
    for (size_t i = 0; i < COUNT_OF(ways_out); i++) {
        enter(rig);
        read_reset(rig);
        reads_protected(rig, 0);
        fail_program(rig, start(rig) + 1);
        read_reset(rig);
        command(rig, 0x20);
        leave_bypass(rig);
        assert_int_equal(get(rig, start(rig)), rig->ones);
        ways_out[i](rig);
        assert_int_equal(get(rig, start(rig)), 0);
    }
}

CHIP_TEST(the_00h_of_its_exit_must_be_the_next_write_after_auto_select, DUAL_BANK) {
    command(rig, 0x90);
    put(rig, 0, 0x77);
    put(rig, 0, 0x00);
    assert_int_equal(get(rig, 0), 0x20);
    assert_findings(rig, "foreign-command wrong-mode");
    command(rig, 0x90);
    assert_int_equal(get(rig, 0), 0x20);
    put(rig, 0x123, 0x00);
    assert_int_equal(get(rig, 0), rig->ones);
}

CHIP_TEST(only_bank_b_can_be_erased_in_the_mode, DUAL_BANK) {
    memset(rig->device.cells, 0, sheet_size(rig->sheet));
    enter(rig);
    program(rig, start(rig), 0x12);
    erase(rig, overlaid(rig));
    assert_int_equal(erase(rig, main_block(rig, 0)), 0);
    start_chip_erase(rig);
    assert_int_equal(time_to_rest(rig), 0);
    assert_finding(rig, "wrong-mode wrong-mode wrong-mode", "Exit Extended Block");

    start_erase(rig, main_block(rig, 1));
    assert_int_equal(get(rig, start(rig)), 0x12);
    assert_int_equal(poll_at(rig, at(rig, main_block(rig, 1))), rig->ones);
    assert_filled(rig, overlaid(rig), 0);
}

CHIP_TEST(its_programs_show_status_in_bank_a, DUAL_BANK) {
    enter(rig);
    start_program(rig, start(rig), 0x12);
    assert_int_equal(toggling(rig, at(rig, main_block(rig, 0))), DQ6);
    assert_int_equal(toggling(rig, at(rig, main_block(rig, 1))), 0);
}

CHIP_TEST(it_reads_and_programs_over_a_suspended_boot_block, DUAL_BANK) {
    suspend_erase_of(rig, overlaid(rig));
    enter(rig);
    assert_true(takes_a_program(rig));
    put(rig, start(rig), 0x30);
    assert_findings(rig, "wrong-mode");
    leave_extended(rig);
    assert_suspended(rig, overlaid(rig));
    put(rig, start(rig), 0x30);
    assert_int_equal(poll_at(rig, start(rig)), rig->ones);
}

CHIP_TEST(the_boot_blocks_protection_and_wp_do_not_guard_it, DUAL_BANK) {
    protect_all(rig);
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_LOW);
    enter(rig);
    assert_false(reads_protected(rig, overlaid(rig)));
    assert_int_equal(program(rig, start(rig), 0x12), 0x12);
    assert_int_equal(program(rig, at(rig, overlaid(rig) + 7), 0x12), 0x12);
}

CHIP_TEST(either_technique_locks_all_of_it_and_not_the_boot_blocks, DUAL_BANK) {
    for (int technique = 0; technique < 3; technique++) {
        renew(rig);
        set_pin(rig, VNOR_PIN_RP, technique == 1 ? VNOR_LEVEL_VID : VNOR_LEVEL_HIGH);
        enter(rig);
        technique < 2 ? lock_in_system(rig) : lock_by_programmer(rig);
        assert_false(takes_a_program(rig));
        assert_true(reads_protected(rig, overlaid(rig) + 7));
        leave_extended(rig);
        assert_false(reads_protected(rig, overlaid(rig)));
    }
}

CHIP_TEST(nothing_lifts_its_lock, DUAL_BANK) {
    enter(rig);
    lock_in_system(rig);
    protect_all(rig);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_VID);
    for (int i = 0; i < 2; i++)
        put(rig, on_lines(rig, overlaid(rig), 0x42), 0x60);
    let_pass(rig, MS(10));
    put(rig, on_lines(rig, overlaid(rig), 0x42), 0x40);
    power_cycle(rig);
    assert_false(reads_protected(rig, overlaid(rig)));
    enter(rig);
    assert_false(takes_a_program(rig));
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_VPP);
    assert_int_equal(bypass_program(rig, start(rig), 0), rig->ones);
    assert_finding(rig, "protected-block", "the Extended Block is protected");
}

CHIP_TEST(the_verify_code_tells_only_of_the_factory, DUAL_BANK) {
    for (int locked = 0; locked < 2; locked++) {
        renew(rig, .factory_locked = locked);
        enter(rig);
        lock_in_system(rig);
        command(rig, 0x90);
        assert_int_equal(get(rig, on_lines(rig, 0, 3)), locked ? 0x81 : 0x01);
        read_reset(rig);
        set_pin(rig, VNOR_PIN_A9, VNOR_LEVEL_VID);
        assert_int_equal(get(rig, on_lines(rig, 70, 3)), locked ? 0x81 : 0x01);
    }
}

static vnor_status transfer(struct rig *rig, enum job_kind kind, uint32_t offset, uint8_t *bytes,
                            uint32_t size) {
    return run_job(rig, &(struct job){.kind = kind,
                                      .extended = true,
                                      .segments = &(vnor_segment){offset, size, bytes},
                                      .segment_count = 1,
                                      .buffer = bytes});
}

CHIP_TEST(a_factory_locked_one_holds_16_bytes_from_the_seed, DUAL_BANK) {
    uint8_t bytes[3][18];
    for (int i = 0; i < 3; i++) {
        renew(rig, .factory_locked = true, .seed = i % 2);
        assert_int_equal(transfer(rig, JOB_READ, 0, bytes[i], 18), VNOR_OK);
        assert_int_equal(bytes[i][16] & bytes[i][17], 0xFF);
    }
    assert_memory_equal(bytes[0], bytes[2], 16);
    assert_memory_not_equal(bytes[0] + 12, bytes[1] + 12, 4);
    enter(rig);
    assert_int_equal(get(rig, start(rig)) & 0xFF, bytes[0][0]);
    assert_false(takes_a_program(rig));
}

CHIP_TEST(jobs_program_read_and_lock_it_and_leave_the_mode, DUAL_BANK) {
    uint8_t data[] = "serial", back[sizeof data];
    assert_int_equal(transfer(rig, JOB_PROGRAM, 0x1FFD, data, sizeof data), VNOR_OK);
    assert_int_equal(get(rig, at(rig, overlaid(rig) + 1)), rig->ones);
    assert_int_equal(transfer(rig, JOB_PROGRAM, 0x1FFE, data, 1), VNOR_E_NEEDS_ERASE);
    assert_findings(rig, "needs-erase:warning");
    assert_int_equal(transfer(rig, JOB_PROGRAM, 0xFFFF, data, 2), VNOR_E_RANGE);
    assert_int_equal(transfer(rig, JOB_LOCK_EXTENDED, 0, NULL, 0), VNOR_OK);
    assert_int_equal(transfer(rig, JOB_PROGRAM, 0, data, 1), VNOR_E_PROTECTED);
    assert_int_equal(transfer(rig, JOB_READ, 0x1FFD, back, sizeof back), VNOR_OK);
    assert_memory_equal(back, data, sizeof data);
}

CHIP_TEST(other_parts_have_none, ALL_PARTS & ~DUAL_BANK) {
    assert_int_equal(transfer(rig, JOB_READ, 0, &(uint8_t){0}, 1), VNOR_E_UNSUPPORTED);
}
