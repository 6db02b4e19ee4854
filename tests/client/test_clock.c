/* Device time on the three clocks. These tests check that nothing ends early; the benchmark
 * measures how late it ends. */
#include "tests/client/rig.h"

#include <fcntl.h>

TEST(the_virtual_clock_moves_only_by_cycles_and_waits) {
    vnor_flash *flash = SCRATCH(VIRTUAL, .grade_ns = 90);
    uint64_t start_ns = time_of(flash);
    sleep_ns(MS);
    bus_read(flash, 0);
    assert_ok(vnor_bus_write(flash, 0, 0xF0));
    assert_ok(vnor_wait(flash, 3600 * SECOND));
    peeked(flash, 0, 2);
    assert_true(is_ready(flash));
    assert_int_equal(time_of(flash) - start_ns, 2 * 90 + 3600 * SECOND);
    assert_int_equal(info_of(flash)->time_ns, time_of(flash));
}

static uint64_t program_duration_ns(vnor_flash *flash) {
    assert_ok(driver_start_program(flash, 0, 0));
    uint64_t start_ns = time_of(flash);
    assert_ok(vnor_wait_ready(flash));
    return time_of(flash) - start_ns;
}

TEST(timing_picks_the_durations) {
    assert_int_equal(program_duration_ns(SCRATCH(VIRTUAL)), PROGRAM_NS);
    assert_int_equal(program_duration_ns(SCRATCH(VIRTUAL, .timing = VNOR_TIMING_MAX)), 200 * US);
    uint64_t drawn_ns = program_duration_ns(SCRATCH(SKIP, .timing = VNOR_TIMING_RANDOM, .seed = 5));
    assert_in_range(drawn_ns, PROGRAM_NS, 200 * US);
    assert_int_equal(program_duration_ns(SCRATCH(SKIP, .timing = VNOR_TIMING_RANDOM, .seed = 5)),
                     drawn_ns);
}

TEST(the_skip_clock_jumps_for_a_polling_driver) {
    vnor_flash *flash = SCRATCH(SKIP);
    uint64_t start_ns = time_of(flash);
    assert_ok(driver_start_erase(flash, BLOCK_AT(4) / 2));
    unsigned reads = 1;
    while (reads < 100 && bus_read(flash, BLOCK_AT(4) / 2) != 0xFFFF)
        reads++;
    assert_in_range(reads, 5, 12);
    assert_in_range(time_of(flash) - start_ns, ERASE_NS + 50 * US, ERASE_NS + 52 * US);
}

static vnor_status erase_at_high_level(vnor_flash *flash) {
    return vnor_erase(flash, BLOCKS(4));
}

static vnor_status erase_and_toggle(vnor_flash *flash) {
    return driver_erase(flash, BLOCK_AT(4) / 2);
}

static vnor_status erase_and_poll(vnor_flash *flash) {
    assert_ok(driver_start_erase(flash, BLOCK_AT(4) / 2));
    return vnor_bus_poll(flash, BLOCK_AT(4) / 2, NULL);
}

static vnor_status erase_and_wait_ready(vnor_flash *flash) {
    assert_ok(driver_start_erase(flash, BLOCK_AT(4) / 2));
    return vnor_wait_ready(flash);
}

static vnor_status wait_as_long(vnor_flash *flash) {
    return vnor_wait(flash, ERASE_NS);
}

static vnor_status program_as_long(vnor_flash *flash) {
    static const uint16_t zeros[ERASE_NS / PROGRAM_NS];
    return vnor_program(flash, BLOCK_AT(5), zeros, sizeof zeros);
}

TEST(nothing_ends_early_on_the_real_clock) {
    static vnor_status (*const ways[])(vnor_flash *) = {erase_at_high_level, erase_and_toggle,
                                                        erase_and_poll,      erase_and_wait_ready,
                                                        wait_as_long,        program_as_long};
    vnor_flash *flash = SCRATCH(.speed = 20);
    for (size_t i = 0; i < LENGTH(ways); i++) {
        uint64_t start_ns = now_ns();
        assert_ok(ways[i](flash));
        assert_in_range(now_ns() - start_ns, ERASE_NS / 20, UINT64_MAX);
        assert_true(is_ready(flash));
    }
    assert_int_equal(wear_of(flash)->blocks[4]->erases, 4);
}

static uint8_t image_byte(const char *name, uint32_t offset) {
    char path[2 * DAEMON_PATH];
    snprintf(path, sizeof path, "%s/chips/%s.img", vnord.state, name);
    uint8_t byte = 0;
    int image = open(path, O_RDONLY | O_CLOEXEC);
    assert_int_equal(pread(image, &byte, 1, offset), 1);
    close(image);
    return byte;
}

TEST(work_on_the_real_clock_reaches_the_image_unwatched) {
    vnor_flash *flash = STORED("boot", .speed = 20);
    assert_ok(driver_start_program(flash, BLOCK_AT(4) / 2, 0x1234));
    UNTIL(image_byte("boot", BLOCK_AT(4)) == 0x34) continue;
    assert_ok(driver_start_erase(flash, BLOCK_AT(4) / 2));
    UNTIL(image_byte("boot", BLOCK_AT(4)) == 0xFF) continue;
}

TEST(a_long_erase_holds_up_no_other_chip) {
    vnor_flash *slow = SCRATCH(.speed = 0.001), *quick = SCRATCH(SKIP);
    assert_ok(driver_start_erase(slow, BLOCK_AT(4) / 2));
    assert_ok(vnor_erase_chip(quick));
    assert_false(is_ready(slow));
}

TEST(a_driver_in_the_middle_of_a_command_follows_another_clients_change_of_the_clock) {
    vnor_flash *flash = SCRATCH(.speed = 0.001), *other = open_beside(flash);
    static const uint16_t erase[][2] = {{0x555, 0xAA}, {0x2AA, 0x55}, {0x555, 0x80},
                                        {0x555, 0xAA}, {0x2AA, 0x55}, {0x8000, 0x30}};
    for (size_t i = 0; i < LENGTH(erase); i++) {
        if (i == 3)
            assert_ok(vnor_set_clock(other, VNOR_CLOCK_SKIP, 0));
        assert_ok(vnor_bus_write(flash, erase[i][0], erase[i][1]));
    }
    int reads = 0;
    while (bus_read(flash, 0x8000) != 0xFFFF)
        assert_true(++reads < 20);
    assert_int_equal(wear_of(flash)->blocks[4]->erases, 1);
    assert_int_equal(findings_of(flash)->count, 0);

    assert_ok(vnor_set_clock(other, VNOR_CLOCK_REAL, 1000));
    uint64_t start_ns = time_of(flash);
    usleep(1000);
    assert_true(time_of(flash) >= start_ns + 1000 * MS);
    assert_fails(vnor_set_clock(flash, (vnor_clock)3, 1), VNOR_E_INVALID, "no clock");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(the_virtual_clock_moves_only_by_cycles_and_waits),
        CASE(timing_picks_the_durations),
        CASE(the_skip_clock_jumps_for_a_polling_driver),
        CASE(nothing_ends_early_on_the_real_clock),
        CASE(work_on_the_real_clock_reaches_the_image_unwatched),
        CASE(a_long_erase_holds_up_no_other_chip),
        CASE(a_driver_in_the_middle_of_a_command_follows_another_clients_change_of_the_clock),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
