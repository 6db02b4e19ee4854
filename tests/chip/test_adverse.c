/* An adverse chip breaks the classic wrong drivers with any seed, and no right one. */
#include "lib/chip/status.h"
#include "tests/chip/chaos.h"

enum { PROGRAMS = 500 };

/* A driver waits for the program of `data` at `address`, and returns whether it saw a success. */
typedef bool driver_fn(struct rig *rig, uint32_t address, uint16_t data);

static bool toggle_polling(struct rig *rig, uint32_t address, uint16_t data) {
    (void)data;
    for (;;) {
        uint16_t first = get(rig, address), second = get(rig, address);
        if (!((first ^ second) & DQ6))
            return true;
        if (second & DQ5)
            return !(toggling(rig, address) & DQ6);
    }
}

static bool data_polling_with_a_time_out(struct rig *rig, uint32_t address, uint16_t data) {
    for (uint64_t until_ns = now(rig) + rig->sheet->max.program_ns;;) {
        bool is_late = now(rig) >= until_ns;
        uint16_t status = get(rig, address);
        if (!((status ^ data) & DQ7))
            return true;
        if (status & DQ5 || is_late)
            return !((get(rig, address) ^ data) & DQ7);
    }
}

static bool no_second_look(struct rig *rig, uint32_t address, uint16_t data) {
    (void)data;
    for (;;) {
        uint16_t first = get(rig, address), second = get(rig, address);
        if (!((first ^ second) & DQ6) || second & DQ5)
            return !((first ^ second) & DQ6);
    }
}

static bool gives_up_early(struct rig *rig, uint32_t address, uint16_t data) {
    (void)data;
    for (int tries = 0; tries < 1000; tries++)
        if (!(toggling(rig, address) & DQ6))
            return true;
    return false;
}

static bool masks_nothing(struct rig *rig, uint32_t address, uint16_t data) {
    for (;;) {
        uint16_t status = get(rig, address);
        if (!((status ^ data) & DQ7))
            return true;
        if (status & ~(DQ7 | DQ6))
            return false;
    }
}

static unsigned count_failures(struct rig *rig, driver_fn *driver) {
    unsigned failures = 0;
    for (uint32_t address = 0; address < PROGRAMS; address++) {
        uint16_t data = address * 0x9E37 & rig->ones;
        start_program(rig, address, data);
        failures += !driver(rig, address, data);
        time_to_rest(rig);
        assert_int_equal(get(rig, address), data);
    }
    return failures;
}

static unsigned failures_with(struct rig *rig, vnor_options options, driver_fn *driver) {
    options.struct_size = sizeof options;
    renew_with(rig, options);
    return count_failures(rig, driver);
}

static driver_fn *const wrong_drivers[] = {no_second_look, gives_up_early, masks_nothing};

CHIP_TEST(the_plain_skip_clock_hides_the_wrong_drivers, ONE_PART) {
    for (size_t i = 0; i < COUNT_OF(wrong_drivers); i++)
        assert_int_equal(
            failures_with(rig, (vnor_options){.clock = VNOR_CLOCK_SKIP}, wrong_drivers[i]), 0);
}

static void try_drivers(struct rig *rig, uint64_t seed) {
    for (vnor_clock clock = VNOR_CLOCK_VIRTUAL; clock <= VNOR_CLOCK_SKIP; clock++) {
        vnor_options options = {.clock = clock, .seed = seed, .adverse = true};
        options.timing = seed % 8 == 7 ? VNOR_TIMING_RANDOM : VNOR_TIMING_TYPICAL;
        for (size_t i = 0; i < COUNT_OF(wrong_drivers); i++)
            assert_in_range(failures_with(rig, options, wrong_drivers[i]), 2, PROGRAMS);
        assert_int_equal(failures_with(rig, options, toggle_polling), 0);
        assert_int_equal(failures_with(rig, options, data_polling_with_a_time_out), 0);
    }
}

CHIP_TEST(only_the_wrong_drivers_break_with_any_seed, ONE_PART) {
    for (uint64_t seed = 0; seed < rounds(24); seed++)
        try_drivers(rig, seed);
}

CHIP_TEST(that_holds_for_every_part, ALL_PARTS) {
    try_drivers(rig, dice_for(rig, 0).seed);
}

CHIP_TEST(only_the_bits_that_the_datasheet_leaves_open_are_noise, ALL_PARTS) {
    renew(rig, .adverse = true);
    const uint16_t always_open = rig->ones & ~(DQ7 | DQ6 | DQ5 | DQ3 | DQ2);
    const uint16_t changing[] = {DQ6 | DQ3 | DQ2, DQ6 | DQ2, DQ3 | DQ2};
    for (size_t stage = 0; stage < COUNT_OF(changing); stage++) {
        if (stage == 0)
            start_program(rig, at(rig, HERE), 0);
        else if (stage == 1)
            start_erase(rig, HERE);
        else
            put(rig, at(rig, HERE), 0xB0);
        let_pass(rig, US(60));
        uint16_t bits = 0;
        for (int i = 0; i < 50; i++)
            bits |= toggling(rig, at(rig, HERE));
        assert_int_equal(bits, always_open | changing[stage]);
        if (stage == 0)
            time_to_rest(rig);
    }
}

CHIP_TEST(the_first_operations_of_a_driver_and_a_few_more_take_their_maximum, ONE_PART) {
    for (uint64_t seed = 0; seed < 8; seed++) {
        renew(rig, .adverse = true, .seed = seed);
        struct job preload = {.kind = JOB_ERASE, .blocks = set_of(HERE)};
        assert_int_equal(run_job(rig, &preload), VNOR_OK);
        protect(rig, THERE);
        erase(rig, THERE);
        assert_findings(rig, "protected-block");
        unsigned slow_programs = 0, slow_erases = 0;
        for (uint32_t i = 0; i < 256; i++) {
            start_program(rig, i, 0);
            slow_programs += time_to_rest(rig) == US(200);
            start_erase(rig, HERE);
            slow_erases += time_to_rest(rig) == US(50) + SECONDS(6);
            assert_true(slow_programs && slow_erases);
        }
        assert_in_range(slow_programs, 1, 2);
        assert_int_equal(slow_erases, 4);
    }
}

static uint64_t count_polls(struct rig *rig, uint64_t until_ns) {
    uint64_t reads = 0;
    for (; chip_is_working(&rig->chip) && now(rig) < until_ns; reads++)
        get(rig, 0);
    return reads;
}

CHIP_TEST(a_slow_erase_is_not_skipped_but_over_the_socket_it_is_stretched, ONE_PART) {
    renew(rig, .adverse = true, .clock = VNOR_CLOCK_SKIP);
    start_erase(rig, 0);
    assert_in_range(count_polls(rig, MS(11)), 199990, 200000);
    rig->device.polls_over_socket = true;
    assert_in_range(count_polls(rig, SECONDS(1)), 1, 8000);
    assert_in_range(now(rig), SECONDS(1), MS(1005));
    assert_in_range(count_polls(rig, NEVER), 1, 24000);
    assert_int_equal(erases_of(rig, 0), 1);
}

CHIP_TEST(a_list_of_blocks_may_be_sent_with_a_look_at_dq3_between_them, ONE_PART) {
    renew(rig, .adverse = true, .clock = VNOR_CLOCK_SKIP);
    for (int round = 0; round < 50; round++) {
        start_erase(rig, 0);
        for (uint32_t block = 1; block < 4; block++) {
            for (int looks = 0; looks < 8; looks++)
                assert_int_equal(get(rig, 0) & DQ3, 0);
            put(rig, at(rig, block), 0x30);
        }
        poll_at(rig, 0);
    }
    assert_int_equal(erases_of(rig, 3), 50);
}

CHIP_TEST(a_hung_chip_times_out_quickly_on_the_skip_clock_and_never_ends_time, ONE_PART) {
    for (int adverse = 0; adverse <= 1; adverse++) {
        renew(rig, .clock = VNOR_CLOCK_SKIP, .adverse = adverse);
        add_fault(rig, VNOR_FAULT_HANG, 0, 0);
        start_program(rig, 0, 0);
        assert_in_range(count_polls(rig, SECONDS(10)), 1, 60000);
        assert_in_range(now(rig), SECONDS(10), SECONDS(10) + MS(1));
        let_pass(rig, SECONDS(3589));
        for (int i = 0; i < 100000; i++)
            get(rig, 0);
        assert_in_range(now(rig), SECONDS(3600), SECONDS(3601));
    }
}

CHIP_TEST(at_maximum_timing_every_block_takes_the_whole_maximum, ALL_PARTS) {
    renew(rig, .timing = VNOR_TIMING_MAX);
    for (uint32_t block = 0; block < block_count(rig); block++) {
        start_erase(rig, block);
        assert_int_equal(time_to_rest(rig), US(50) + rig->sheet->max.block_erase_ns);
    }
}
