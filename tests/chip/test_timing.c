/* Durations, speed grades and the clocks. */
#include "tests/chip/rig.h"

static struct times measure(struct rig *rig, uint32_t block) {
    struct times took;
    start_program(rig, at(rig, block), 0);
    took.program_ns = time_to_rest(rig);
    start_erase(rig, block);
    let_pass(rig, US(50));
    put(rig, at(rig, block), 0xB0);
    took.suspend_ns = time_to_rest(rig);
    put(rig, at(rig, block), 0x30);
    took.block_erase_ns = rig->cycle_ns + took.suspend_ns + time_to_rest(rig);
    start_chip_erase(rig);
    took.chip_erase_ns = time_to_rest(rig);
    return took;
}

static uint32_t largest_block(const struct rig *rig) {
    return sheet_is_top_boot(rig->sheet) ? 0 : block_count(rig) - 1;
}

static void assert_between(struct times took, struct times least, struct times most) {
    assert_in_range(took.program_ns, least.program_ns, most.program_ns);
    assert_in_range(took.block_erase_ns, least.block_erase_ns, most.block_erase_ns);
    assert_in_range(took.chip_erase_ns, least.chip_erase_ns, most.chip_erase_ns);
    assert_in_range(took.suspend_ns, least.suspend_ns, most.suspend_ns);
}

CHIP_TEST(typical_times_are_the_datasheets, ALL_PARTS) {
    assert_between(measure(rig, largest_block(rig)), rig->sheet->typical, rig->sheet->typical);
}

CHIP_TEST(maximum_times_are_the_datasheets, ALL_PARTS) {
    renew(rig, .timing = VNOR_TIMING_MAX);
    assert_between(measure(rig, largest_block(rig)), rig->sheet->max, rig->sheet->max);
}

CHIP_TEST(random_times_lie_between_and_follow_the_seed, ALL_PARTS) {
    struct times took[4];
    for (size_t i = 0; i < COUNT_OF(took); i++) {
        renew(rig, .timing = VNOR_TIMING_RANDOM, .seed = i % 3);
        took[i] = measure(rig, largest_block(rig));
        assert_between(took[i], rig->sheet->typical, rig->sheet->max);
    }
    assert_memory_equal(&took[0], &took[3], sizeof took[0]);
    assert_int_not_equal(took[0].program_ns, took[1].program_ns);
    assert_int_not_equal(took[1].block_erase_ns, took[2].block_erase_ns);
}

CHIP_TEST(a_smaller_block_takes_its_share_by_size, ALL_PARTS) {
    for (uint32_t block = 0; block < block_count(rig); block++) {
        start_erase(rig, block);
        assert_int_equal(time_to_rest(rig), US(50) + erase_time(rig, &rig->sheet->typical, block));
    }
}

CHIP_TEST(chip_erase_is_shorter_by_the_share_of_protected_blocks, ALL_PARTS) {
    uint64_t whole_ns = rig->sheet->typical.chip_erase_ns;
    protect(rig, 0);
    start_chip_erase(rig);
    assert_int_equal(time_to_rest(rig),
                     whole_ns - whole_ns * extent_of(rig, 0).size / sheet_size(rig->sheet));
}

CHIP_TEST(chip_erase_is_shorter_with_zeros_on_the_b_parts_alone, B_PARTS | D_PARTS) {
    uint64_t blank_ns = rig->sheet->typical.chip_erase_ns;
    uint64_t zeroed_ns = is(rig, M29F010B) ? MS(600) : is(rig, M29F400B) ? MS(1500) : blank_ns;
    for (uint64_t halves = 1; halves <= 2; halves++) {
        memset(rig->device.cells, 0, sheet_size(rig->sheet) / 2 * halves);
        start_chip_erase(rig);
        assert_int_equal(time_to_rest(rig), blank_ns - (blank_ns - zeroed_ns) / 2 * halves);
    }
}

CHIP_TEST(a_cycle_takes_the_speed_grades_time_and_the_default_is_the_fastest, ALL_PARTS) {
    get(rig, 0);
    assert_int_equal(now(rig), rig->sheet->grades_ns[0]);
    for (const uint16_t *grade_ns = rig->sheet->grades_ns; *grade_ns; grade_ns++) {
        renew(rig, .grade_ns = *grade_ns);
        start_program(rig, 0, 0);
        get(rig, 0);
        assert_int_equal(now(rig), 5 * *grade_ns);
    }
}

CHIP_TEST(a_poll_ends_two_cycles_after_the_operation, ALL_PARTS) {
    program(rig, 0, 0);
    assert_int_equal(now(rig), (4 + 2) * rig->cycle_ns + rig->sheet->typical.program_ns);
}

CHIP_TEST(the_skip_clock_jumps_after_four_status_reads, ALL_PARTS) {
    renew(rig, .clock = VNOR_CLOCK_SKIP);
    start_erase(rig, HERE);
    uint64_t end_ns = now(rig) + US(50) + erase_time(rig, &rig->sheet->typical, HERE);
    for (int i = 0; i < 8; i++)
        assert_int_equal(get(rig, at(rig, HERE)) & (DQ7 | DQ3), i < 4 ? 0 : DQ3);
    assert_int_equal(now(rig), end_ns);
    assert_int_equal(get(rig, at(rig, HERE)), rig->ones);
    assert_int_equal(now(rig), end_ns + rig->cycle_ns);
}

CHIP_TEST(a_poll_on_the_skip_clock_ends_with_the_error_in_its_last_read, ALL_PARTS) {
    renew(rig, .clock = VNOR_CLOCK_SKIP);
    add_fault(rig, VNOR_FAULT_ERASE, extent_of(rig, HERE).offset, 0);
    assert_true(erase(rig, HERE) & DQ5);
}

CHIP_TEST(a_write_between_status_reads_holds_the_skip_clock_back, ALL_PARTS) {
    renew(rig, .clock = VNOR_CLOCK_SKIP);
    start_erase(rig, 0);
    for (uint32_t block = 1; block <= THERE; block++) {
        for (int i = 0; i < 3; i++)
            assert_false(get(rig, 0) & DQ3);
        put(rig, at(rig, block), 0x30);
    }
    assert_int_equal(now(rig), (6 + 4 * THERE) * rig->cycle_ns);
}

CHIP_TEST(a_batch_waits_no_further_than_its_limit_and_its_budget, ONE_PART) {
    vnor_step steps[] = {{.kind = VNOR_STEP_WRITE, .data = 0xF0},
                         {.kind = VNOR_STEP_WAIT, .duration_ns = MS(5)},
                         {.kind = VNOR_STEP_READ}};
    struct batch batch = {.steps = steps, .count = 3};
    struct run_budget budget = {.limit_ns = MS(1), .cycles = 100};
    assert_int_equal(batch_run(&rig->device, &batch, &budget), STATUS_PENDING);
    assert_int_equal(budget.wake_ns, MS(5) + 55);
    budget = (struct run_budget){.limit_ns = budget.wake_ns, .cycles = 1};
    assert_int_equal(batch_run(&rig->device, &batch, &budget), STATUS_PENDING);
    assert_int_equal(batch_run(&rig->device, &batch, &UNLIMITED_BUDGET), VNOR_OK);
    assert_int_equal(steps[2].data, 0xFFFF);
    assert_int_equal(now(rig), MS(5) + 2 * 55);
}

CHIP_TEST(the_chip_still_works_when_device_time_has_run_out, ONE_PART) {
    chip_advance(&rig->device, NEVER);
    assert_int_equal(program(rig, 0, 0x12), 0x12);
    assert_int_equal(erase(rig, 0), 0xFFFF);
    assert_int_equal(now(rig), INT64_MAX);
}

CHIP_TEST(a_read_gives_data_if_it_ends_with_the_program_and_status_if_any_sooner, ALL_PARTS) {
    for (uint32_t early_ns = 0; early_ns <= 1; early_ns++) {
        start_program(rig, early_ns, 0x12);
        let_pass(rig, rig->sheet->typical.program_ns - rig->cycle_ns - early_ns);
        assert_int_equal(get(rig, early_ns) & ~DQ6, early_ns ? DQ7 : 0x12);
    }
}

CHIP_TEST(on_the_skip_clock_the_fourth_status_read_ends_a_program, ALL_PARTS) {
    renew(rig, .clock = VNOR_CLOCK_SKIP);
    start_program(rig, 0, 0x12);
    for (int reads = 0; reads < 4; reads++)
        assert_true(get(rig, 0) & DQ7);
    assert_int_equal(get(rig, 0), 0x12);
}
