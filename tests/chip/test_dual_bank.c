/* M29DW323D: its two banks, VPP/WP and Fast Program. */
#include "tests/chip/rig.h"

/* The block that lies `place` blocks from the boot end. */
static uint32_t boot_block(const struct rig *rig, uint32_t place) {
    return sheet_is_top_boot(rig->sheet) ? 70 - place : place;
}

enum { LOW = 3, HIGH = 60 }; /* blocks of different banks, on both parts */

static void assert_status_only_in_bank_of(struct rig *rig, uint32_t busy) {
    for (uint32_t block = 0; block < 71; block++) {
        bool shares_bank = sheet_bank(rig->sheet, block) == sheet_bank(rig->sheet, busy);
        assert_int_equal(toggling(rig, at(rig, block + 1) - 1) & DQ6, shares_bank ? DQ6 : 0);
    }
}

CHIP_TEST(the_other_bank_reads_through_programs_erases_and_errors, DUAL_BANK) {
    renew(rig, .timing = VNOR_TIMING_MAX);
    for (uint32_t block = LOW; block <= HIGH; block += HIGH - LOW) {
        start_program(rig, at(rig, block), 0);
        assert_status_only_in_bank_of(rig, block);
        time_to_rest(rig);
        fail_program(rig, at(rig, block));
        assert_status_only_in_bank_of(rig, block);
        read_reset(rig);

        add_fault(rig, VNOR_FAULT_ERASE, extent_of(rig, block).offset, 0);
        start_erase(rig, block);
        for (int phase = 0; phase < 3; phase++) {
            assert_status_only_in_bank_of(rig, block);
            let_pass(rig, phase ? SECONDS(6) : US(50));
        }
        assert_true(get(rig, at(rig, block)) & DQ5);
        read_reset(rig);
    }
}

CHIP_TEST(the_other_bank_takes_no_command_while_one_is_busy, DUAL_BANK) {
    start_erase(rig, LOW);
    let_pass(rig, MS(1));
    start_program(rig, at(rig, HIGH), 0x12);
    command_in(rig, HIGH, 0x90);
    cfi_query(rig);
    time_to_rest(rig);
    assert_int_equal(get(rig, at(rig, HIGH)), rig->ones);
    assert_findings(rig, "command-while-busy command-while-busy");
}

CHIP_TEST(auto_select_answers_in_its_bank_and_cfi_returns_to_it, DUAL_BANK) {
    for (uint32_t chosen = LOW; chosen <= HIGH; chosen += HIGH - LOW) {
        command_in(rig, chosen, 0x90);
        cfi_query(rig);
        read_reset(rig);
        for (uint32_t block = 0; block < 71; block++)
            assert_int_equal(
                get(rig, at(rig, block)),
                sheet_bank(rig->sheet, block) == sheet_bank(rig->sheet, chosen) ? 0x20 : rig->ones);
        command_in(rig, LOW + HIGH - chosen, 0x90);
        assert_int_equal(get(rig, at(rig, chosen)), 0x20);
        assert_findings(rig, "wrong-mode");
        read_reset(rig);
    }
}

CHIP_TEST(a_block_of_the_other_bank_is_not_added_to_an_erase, DUAL_BANK) {
    fill(rig, HIGH, 0);
    start_erase(rig, LOW);
    put(rig, at(rig, HIGH), 0x30);
    time_to_rest(rig);
    assert_filled(rig, HIGH, 0);
    assert_finding(rig, "wrong-bank", "is in the other bank");
}

CHIP_TEST(suspend_and_resume_need_the_erasing_banks_address, DUAL_BANK) {
    start_erase(rig, HIGH);
    put(rig, at(rig, LOW), 0xB0);
    let_pass(rig, MS(1));
    assert_int_equal(toggling(rig, at(rig, HIGH)), DQ6 | DQ2);
    put(rig, at(rig, HIGH + 1), 0xB0);
    time_to_rest(rig);
    put(rig, at(rig, LOW), 0x30);
    assert_suspended(rig, HIGH);
    put(rig, at(rig, HIGH + 1), 0x30);
    assert_int_equal(toggling(rig, at(rig, HIGH)), DQ6 | DQ2);
    assert_findings(rig, "wrong-bank wrong-bank");
}

CHIP_TEST(one_bank_programs_while_the_other_shows_its_suspended_erase, DUAL_BANK) {
    suspend_erase_of(rig, HIGH);
    start_program(rig, at(rig, LOW), 0x12);
    assert_suspended(rig, HIGH);
    assert_int_equal(get(rig, at(rig, HIGH + 1)), rig->ones);
    assert_int_equal(toggling(rig, at(rig, LOW)), DQ6);
    assert_int_equal(poll_at(rig, at(rig, LOW)), 0x12);
    command_in(rig, LOW, 0x90);
    assert_suspended(rig, HIGH);
}

CHIP_TEST(unlock_bypass_holds_for_the_bank_of_its_third_cycle, DUAL_BANK) {
    command_in(rig, HIGH, 0x20);
    assert_int_equal(bypass_program(rig, at(rig, HIGH), 0x12), 0x12);
    assert_int_equal(bypass_program(rig, at(rig, LOW), 0x12), rig->ones);
    assert_findings(rig, "wrong-bank");
}

CHIP_TEST(wp_low_guards_the_two_outermost_blocks_even_with_rp_at_vid, DUAL_BANK) {
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_LOW);
    set_pin(rig, VNOR_PIN_RP, VNOR_LEVEL_VID);
    protect(rig, boot_block(rig, 1));
    memset(rig->device.cells, 0x5A, sheet_size(rig->sheet));
    for (uint32_t place = 0; place < 2; place++) {
        program(rig, at(rig, boot_block(rig, place)), 0);
        erase(rig, boot_block(rig, place));
        assert_findings(rig, "protected-block protected-block");
    }
    start_chip_erase(rig);
    time_to_rest(rig);
    for (uint32_t place = 0; place < 71; place++)
        assert_filled(rig, boot_block(rig, place), place < 2 ? 0x5A : 0xFF);
    assert_false(reads_protected(rig, boot_block(rig, 0)));
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_HIGH);
    assert_int_equal(erase(rig, boot_block(rig, 0)), rig->ones);
}

CHIP_TEST(vpp_enters_unlock_bypass_in_both_banks_and_unprotects, DUAL_BANK) {
    protect_all(rig);
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_VPP);
    assert_int_equal(bypass_program(rig, at(rig, LOW), 0x12), 0x12);
    read_reset(rig);
    assert_int_equal(bypass_program(rig, at(rig, HIGH), 0x12), 0x12);
    pulse_rp(rig);
    assert_int_equal(bypass_program(rig, at(rig, HIGH), 0x02), 0x02);
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_HIGH);
    assert_true(reads_protected(rig, LOW));
    assert_int_equal(program(rig, at(rig, LOW), 0), 0x12);
    assert_findings(rig, "protected-block");
}

CHIP_TEST(unlock_bypass_reset_under_vpp_allows_the_other_commands, DUAL_BANK) {
    fill(rig, LOW, 0);
    protect(rig, LOW);
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_VPP);
    leave_bypass(rig);
    assert_int_equal(erase(rig, LOW), rig->ones);
    command_in(rig, LOW, 0x20);
    assert_int_equal(bypass_program(rig, at(rig, HIGH), 0x12), 0x12);
}

CHIP_TEST(vpp_raised_outside_read_mode_takes_effect_with_a_finding, DUAL_BANK) {
    command(rig, 0x90);
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_VPP);
    assert_int_equal(bypass_program(rig, 0, 0x12), 0x12);
    assert_finding(rig, "vpp-outside-read", "only in Read mode");
}

/* Programs 78563412h to a page, last cell first; `stray` is added to the last cycle's address. */
static void start_fast_program(struct rig *rig, uint32_t page, uint32_t stray) {
    put(rig, by_width(rig, 0x555, 0xAAA), by_width(rig, 0x50, 0x55));
    for (uint32_t cell = 32 / rig->width; cell-- > 0;)
        put(rig, page + cell + (cell ? 0 : stray), 0x78563412U >> cell * rig->width & rig->ones);
}

CHIP_TEST(fast_program_writes_a_page_in_one_program_time, DUAL_BANK) {
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_VPP);
    start_fast_program(rig, at(rig, HIGH) + 4, 0);
    assert_int_equal(get(rig, at(rig, HIGH)) & (DQ7 | DQ5), DQ7);
    assert_int_equal(get(rig, at(rig, LOW)), rig->ones);
    assert_int_equal(time_to_rest(rig), US(10) - 2 * rig->cycle_ns);
    assert_memory_equal(cells_of(rig, HIGH) + rig->width / 2 - 1, "\xFF\x12\x34\x56\x78\xFF", 6);
    assert_int_equal(operations(rig), 1);
}

CHIP_TEST(fast_program_of_a_0_to_1_in_any_cell_is_an_error, DUAL_BANK) {
    cells_of(rig, HIGH)[3] = 0x0F;
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_VPP);
    start_fast_program(rig, at(rig, HIGH), 0);
    assert_true(poll_at(rig, at(rig, HIGH)) & DQ5);
    assert_memory_equal(cells_of(rig, HIGH), "\x12\x34\x56\x08", 4);
    assert_findings(rig, "zero-to-one");
}

CHIP_TEST(fast_program_without_vpp_or_across_pages_is_ignored, DUAL_BANK) {
    start_fast_program(rig, at(rig, HIGH), 0);
    assert_finding(rig, "fast-program-without-vpp", "expected VPP");
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_VPP);
    for (uint32_t stray = 1; stray <= 4; stray += 3) {
        start_fast_program(rig, at(rig, HIGH), stray);
        assert_finding(rig, "fast-program-page", "four-byte page");
    }
    assert_int_equal(time_to_rest(rig), 0);
    assert_filled(rig, HIGH, 0xFF);
}

CHIP_TEST(each_width_has_only_its_own_fast_program, DUAL_BANK) {
    put(rig, by_width(rig, 0x555, 0xAAA), by_width(rig, 0x55, 0x50));
    assert_int_equal(program(rig, 0, 0x12), 0x12);
    put(rig, by_width(rig, 0x2AA, 0x555), by_width(rig, 0x50, 0x55));
    assert_int_equal(program(rig, 1, 0x12), 0x12);
    assert_findings(rig, "foreign-command foreign-command");
}

CHIP_TEST(fast_program_works_in_erase_suspend, DUAL_BANK) {
    suspend_erase_of(rig, LOW);
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_VPP);
    start_fast_program(rig, at(rig, HIGH), 0);
    assert_int_equal(poll_at(rig, at(rig, HIGH)), 0x3412 & rig->ones);
    start_fast_program(rig, at(rig, LOW), 0);
    assert_findings(rig, "suspended-block");
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_HIGH);
    put(rig, at(rig, LOW), 0x30);
    assert_int_equal(poll_at(rig, at(rig, LOW)), rig->ones);
}

CHIP_TEST(fast_program_takes_a_page_in_rising_order_too, DUAL_BANK) {
    set_pin(rig, VNOR_PIN_WP, VNOR_LEVEL_VPP);
    put(rig, by_width(rig, 0x555, 0xAAA), by_width(rig, 0x50, 0x55));
    for (uint32_t address = 0; address < by_width(rig, 2, 4); address++)
        put(rig, address, 0x1111);
    time_to_rest(rig);
    assert_memory_equal(rig->device.cells, "\x11\x11\x11\x11\xFF\xFF\xFF\xFF", 8);
}

CHIP_TEST(an_address_that_a_change_of_width_moves_to_the_idle_bank_gives_data, DUAL_BANK) {
    uint32_t address = sheet_is_top_boot(rig->sheet) ? 0x180000 : 0x80000;
    set_pin(rig, VNOR_PIN_BYTE, VNOR_LEVEL_HIGH);
    const uint32_t cycles[][2] = {{0x555, 0xAA}, {0x2AA, 0x55}, {0x555, 0xA0}, {address, 0x80}};
    for (size_t i = 0; i < COUNT_OF(cycles); i++)
        put(rig, cycles[i][0], cycles[i][1]);
    assert_int_equal(toggling(rig, address), DQ6);
    set_pin(rig, VNOR_PIN_BYTE, VNOR_LEVEL_LOW);
    assert_int_equal(get(rig, address), 0xFF);
}
