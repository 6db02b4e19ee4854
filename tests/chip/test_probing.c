/* A probe's stray cycles are notes if the driver then finds the chip, and errors in every other
 * case. */
#include "tests/chip/rig.h"

static void send_strays(struct rig *rig) {
    put(rig, 0x1234, 0x98);
    read_reset(rig);
    put(rig, 0x1111, 0xAA);
    put(rig, 0x0AAB, 0x90);
    read_reset(rig);
    assert_findings(rig, is(rig, WITH_CFI) ? "unlock-address unlock-address"
                                           : "foreign-command unlock-address");
    assert_int_equal(rig->verdict, VNOR_SEVERITY_NONE);
}

CHIP_TEST(auto_select_makes_notes_of_the_stray_cycles_before_it, ALL_PARTS) {
    send_strays(rig);
    command(rig, 0x90);
    assert_int_equal(rig->verdict, VNOR_SEVERITY_NOTE);
}

CHIP_TEST(cfi_query_does_too, WITH_CFI) {
    send_strays(rig);
    cfi_query(rig);
    assert_int_equal(rig->verdict, VNOR_SEVERITY_NOTE);
}

CHIP_TEST(a_sign_of_writing_makes_errors_of_them, ALL_PARTS) {
    static const uint8_t codes[] = {0xA0, 0x80, 0x20, 0x10, 0x40, 0x25};
    for (size_t i = 0; i < sizeof codes; i++) {
        send_strays(rig);
        put(rig, 0x1111, 0xAA);
        put(rig, 0x1111, codes[i]);
        assert_int_equal(rig->verdict, VNOR_SEVERITY_ERROR);
        command(rig, 0x90);
        assert_int_equal(rig->verdict, VNOR_SEVERITY_ERROR);
        read_reset(rig);
        assert_findings(rig, "unlock-address");
    }
}

CHIP_TEST(a_program_that_works_ends_the_probe_too, ALL_PARTS) {
    send_strays(rig);
    program(rig, 0, 0x12);
    assert_int_equal(rig->verdict, VNOR_SEVERITY_ERROR);
}

CHIP_TEST(a_loss_of_power_ends_it, ONE_PART) {
    send_strays(rig);
    power_cycle(rig);
    assert_int_equal(rig->verdict, VNOR_SEVERITY_ERROR);
}

CHIP_TEST(data_that_is_written_with_no_command_is_no_probe, ALL_PARTS) {
    for (uint8_t i = 1; i <= 4; i++)
        put(rig, i, 0x0100 * (rig->width == 16) + i);
    command(rig, 0x90);
    assert_findings(rig, "foreign-command");
    assert_int_equal(rig->verdict, VNOR_SEVERITY_ERROR);
}

CHIP_TEST(nor_is_a_run_of_zeros, ONE_PART) {
    for (uint32_t address = 0; address < 16; address++)
        put(rig, address, 0);
    assert_int_equal(rig->verdict, VNOR_SEVERITY_ERROR);
    forget_findings(rig);
}

CHIP_TEST(neither_a_job_nor_another_client_excuses_them, ONE_PART) {
    send_strays(rig);
    assert_int_equal(run_job(rig, &(struct job){.kind = JOB_IDENTIFY}), VNOR_OK);
    assert_int_equal(rig->verdict, VNOR_SEVERITY_ERROR);
    send_strays(rig);
    rig->device.client = 7;
    command(rig, 0x90);
    assert_int_equal(rig->verdict, VNOR_SEVERITY_ERROR);
}

CHIP_TEST(ff_is_a_note_in_read_mode_and_hides_no_later_error, ALL_PARTS) {
    put(rig, 0, 0xFF);
    put(rig, 0, 0xA0);
    assert_findings(rig, "foreign-command:note foreign-command");
}

CHIP_TEST(ff_in_cfi_query_is_an_error_whatever_follows, WITH_CFI) {
    cfi_query(rig);
    put(rig, 0, 0xFF);
    cfi_query(rig);
    assert_finding(rig, "foreign-command", "the chip stays in CFI Query");
    assert_int_equal(rig->verdict, VNOR_SEVERITY_NONE);
}

CHIP_TEST(a_lone_55h_only_looks_like_fast_program, DUAL_BANK) {
    set_pin(rig, VNOR_PIN_BYTE, VNOR_LEVEL_LOW);
    const uint32_t cycles[][2] = {{0x2AAA, 0x55}, {0x5555, 0x90}, {0, 0xF0},
                                  {0xAAA, 0xAA},  {0x555, 0x55},  {0xAAA, 0x90}};
    for (size_t i = 0; i < COUNT_OF(cycles); i++)
        put(rig, cycles[i][0], cycles[i][1]);
    assert_int_equal(get(rig, 0), rig->sheet->maker);
    assert_findings(rig, "fast-program-without-vpp");
    assert_int_equal(rig->verdict, VNOR_SEVERITY_NOTE);

    read_reset(rig);
    rig->verdict = VNOR_SEVERITY_NONE;
    put(rig, 0xAAA, 0x55);
    for (uint32_t address = 0x100; address < 0x104; address++)
        put(rig, address, 0x00);
    put(rig, 0xAA, 0x98);
    assert_findings(rig, "fast-program-without-vpp");
    assert_int_equal(rig->verdict, VNOR_SEVERITY_NONE);
}
