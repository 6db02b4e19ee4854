/* Faults, power cuts and unstable bits. */
#include "tests/client/rig.h"

static const vnor_fault_list *faults_of(vnor_flash *flash) {
    vnor_fault_list *faults;
    assert_ok(vnor_get_faults(flash, &faults));
    return kept(faults);
}

static vnor_flash *chip_with(const vnor_fault *fault) {
    vnor_flash *flash = SCRATCH(SKIP);
    bus_read(flash, 0); /* The client is then on the direct path when the fault comes. */
    assert_ok(vnor_fault_add(flash, fault, NULL));
    return flash;
}

TEST(faults_are_listed_and_cleared_by_id) {
    vnor_flash *flash = SCRATCH(SKIP);
    uint32_t first, second;
    assert_ok(vnor_fault_add(flash, FAULT(.kind = VNOR_FAULT_ERASE, .size = 16), &first));
    assert_ok(
        vnor_fault_add(flash, FAULT(.kind = VNOR_FAULT_STUCK_1, .offset = 9, .bit = 3), &second));
    assert_int_equal(faults_of(flash)->count, 2);
    assert_ok(vnor_fault_clear(flash, first));
    assert_fails(vnor_fault_clear(flash, first), VNOR_E_NOT_FOUND, "fault");
    const vnor_fault *left = faults_of(flash)->items[0];
    assert_true(left->id == second && left->kind == VNOR_FAULT_STUCK_1);
    assert_true(left->offset == 9 && left->size == 1 && left->bit == 3);
    assert_ok(vnor_fault_clear(flash, 0));
    assert_int_equal(faults_of(flash)->count, 0);
}

TEST(a_senseless_fault_or_cut_is_refused) {
    vnor_flash *flash = SCRATCH(SKIP);
    assert_fails(vnor_fault_add(flash, FAULT(.kind = 77), NULL), VNOR_E_INVALID, "");
    assert_fails(vnor_fault_add(flash, FAULT(.kind = VNOR_FAULT_FLIP, .bit = 8), NULL),
                 VNOR_E_INVALID, "bit");
    assert_fails(vnor_fault_add(flash, FAULT(.kind = VNOR_FAULT_FLIP, .offset = CHIP_SIZE), NULL),
                 VNOR_E_RANGE, "");
    assert_fails(vnor_arm_cut(flash, CUT(.kind = VNOR_CUT_BEFORE)), VNOR_E_INVALID, "operation");
    assert_fails(vnor_arm_cut(flash, CUT(.kind = VNOR_CUT_INSIDE, .operation = 1, .fraction = 2)),
                 VNOR_E_INVALID, "fraction");
    assert_true(faults_of(flash)->count == 0 && !info_of(flash)->cut);
}

TEST(a_bit_stuck_at_0_fails_erases) {
    vnor_flash *flash = chip_with(FAULT(.kind = VNOR_FAULT_STUCK_0, .offset = 1, .bit = 7));
    assert_int_equal(bus_read(flash, 0), 0x7FFF);
    assert_fails(vnor_erase(flash, BLOCKS(0)), VNOR_E_FAILED, "block 0");
    assert_int_equal(bus_read(flash, 0), 0x7FFF);
}

TEST(a_bit_stuck_at_1_fails_programs) {
    vnor_flash *flash = chip_with(FAULT(.kind = VNOR_FAULT_STUCK_1, .offset = 2));
    assert_fails(vnor_program(flash, 0, "\0\0\0", 4), VNOR_E_FAILED, "0x2");
    assert_int_equal(vnor_last_error_offset(), 2);
    assert_int_equal(bus_read(flash, 0), 0);
    assert_int_equal(bus_read(flash, 1) & 1, 1);
}

TEST(a_flipped_bit_is_mended_by_an_erase) {
    vnor_flash *flash = chip_with(FAULT(.kind = VNOR_FAULT_FLIP, .bit = 4));
    assert_int_equal(bus_read(flash, 0), 0xFFEF);
    assert_ok(vnor_erase(flash, BLOCKS(0)));
    assert_int_equal(bus_read(flash, 0), 0xFFFF);
}

TEST(a_failing_range_sets_dq5_for_a_driver) {
    vnor_flash *flash = chip_with(FAULT(.kind = VNOR_FAULT_PROGRAM, .offset = 2, .size = 2));
    assert_ok(driver_program(flash, 0, 0));
    assert_int_equal(driver_program(flash, 1, 0), VNOR_E_FAILED);
    assert_ok(vnor_bus_write(flash, 0, 0xF0));
    assert_ok(driver_program(flash, 2, 0));
}

TEST(an_operation_that_never_ends_times_out_until_power_is_cycled) {
    vnor_flash *flash = chip_with(FAULT(.kind = VNOR_FAULT_HANG));
    assert_fails(vnor_program(flash, 0, "ab", 2), VNOR_E_TIMEOUT, "");
    assert_fails(vnor_bus_poll(flash, 0, NULL), VNOR_E_TIMEOUT, "");
    assert_false(is_ready(flash));
    assert_ok(vnor_set_power(flash, false));
    power_up(flash);
    assert_ok(vnor_program(flash, 2, "ab", 2));
}

/* Programs four words to 0 with a cut armed, and returns the third word. */
static uint16_t third_word_after(const vnor_cut *cut, uint64_t seed, bool by_cycles) {
    vnor_flash *flash = SCRATCH(SKIP, .seed = seed);
    assert_ok(vnor_arm_cut(flash, cut));
    vnor_status status = by_cycles ? VNOR_OK : vnor_program(flash, 0, (uint16_t[4]){0}, 8);
    for (uint32_t address = 0; by_cycles && !status && address < 4; address++)
        status = driver_program(flash, address, 0);
    assert_fails(status, VNOR_E_POWER, "power");
    assert_true(!info_of(flash)->powered && !info_of(flash)->cut);
    power_up(flash);
    assert_true(bus_read(flash, 0) == 0 && bus_read(flash, 1) == 0 && bus_read(flash, 3) == 0xFFFF);
    return bus_read(flash, 2);
}

TEST(a_cut_falls_before_inside_or_after_its_operation) {
    const vnor_cut *inside = CUT(.kind = VNOR_CUT_INSIDE, .operation = 3, .fraction = 0.5);
    for (int by_cycles = 0; by_cycles < 2; by_cycles++) {
        assert_int_equal(
            third_word_after(CUT(.kind = VNOR_CUT_BEFORE, .operation = 3), 1, by_cycles), 0xFFFF);
        assert_int_equal(
            third_word_after(CUT(.kind = VNOR_CUT_AFTER, .operation = 3), 1, by_cycles), 0);
        assert_in_range(third_word_after(inside, 1, by_cycles), 1, 0xFFFE);
    }
    assert_int_equal(third_word_after(inside, 1, true), third_word_after(inside, 1, false));
    assert_int_not_equal(third_word_after(inside, 1, true), third_word_after(inside, 2, true));
}

TEST(an_armed_cut_counts_down_and_can_be_disarmed) {
    vnor_flash *flash = SCRATCH(SKIP);
    assert_ok(vnor_arm_cut(flash, CUT(.kind = VNOR_CUT_INSIDE, .operation = 2, .fraction = 0.25)));
    assert_ok(driver_program(flash, 0, 0));
    const vnor_cut *cut = info_of(flash)->cut;
    assert_true(cut->kind == VNOR_CUT_INSIDE && cut->operation == 1 && cut->fraction == 0.25);
    assert_ok(vnor_arm_cut(flash, CUT(.kind = VNOR_CUT_NONE)));
    assert_ok(driver_program(flash, 1, 0));
}

TEST(a_cut_at_a_time_stops_a_driver_that_only_reads) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_arm_cut(flash, CUT(.kind = VNOR_CUT_TIME, .time_ns = time_of(flash) + 10 * US)));
    uint16_t data;
    unsigned reads = 0;
    while (reads < 1000 && vnor_bus_read(flash, 0, &data) == VNOR_OK)
        reads++;
    assert_int_equal(reads, 10 * US / CYCLE_NS);
    assert_false(info_of(flash)->powered);
}

TEST(a_cut_erase_tears_only_the_block_that_it_was_at) {
    vnor_flash *flash = SCRATCH(SKIP);
    const uint8_t *image = some_bytes(3 * BLOCK_SIZE, 1);
    assert_ok(vnor_load(flash, BLOCK_AT(4), image, 3 * BLOCK_SIZE));
    assert_ok(vnor_arm_cut(
        flash, CUT(.kind = VNOR_CUT_TIME, .time_ns = time_of(flash) + ERASE_NS + ERASE_NS / 2)));
    assert_fails(vnor_erase(flash, BLOCKS(4, 5, 6)), VNOR_E_POWER, "power");
    assert_true(is_filled(flash, BLOCK_AT(4), BLOCK_SIZE, 0xFF));
    assert_false(is_filled(flash, BLOCK_AT(5), BLOCK_SIZE, 0xFF));
    assert_memory_not_equal(peeked(flash, BLOCK_AT(5), BLOCK_SIZE), image + BLOCK_SIZE, BLOCK_SIZE);
    assert_memory_equal(peeked(flash, BLOCK_AT(6), BLOCK_SIZE), image + 2 * BLOCK_SIZE, BLOCK_SIZE);
    assert_true(wear_of(flash)->blocks[5]->erases == 1 && wear_of(flash)->blocks[6]->erases == 0);
}

static bool flickers(vnor_flash *flash,
                     vnor_status (*read)(vnor_flash *, uint32_t, void *, size_t)) {
    uint16_t first, data;
    assert_ok(read(flash, 0, &first, 2));
    for (int i = 0; i < 100; i++) {
        assert_ok(read(flash, 0, &data, 2));
        if (data != first)
            return true;
    }
    return false;
}

static vnor_status read_by_cycle(vnor_flash *flash, uint32_t offset, void *data, size_t size) {
    return vnor_bus_read(flash, offset / size, data);
}

TEST(unstable_bits_flicker_for_every_read_but_a_peek_until_they_are_programmed) {
    vnor_flash *flash = SCRATCH(SKIP, .unstable = true, .seed = 1);
    assert_ok(vnor_arm_cut(flash, CUT(.kind = VNOR_CUT_INSIDE, .operation = 1, .fraction = 0.5)));
    assert_fails(driver_program(flash, 0, 0), VNOR_E_POWER, "");
    power_up(flash);
    assert_true(flickers(flash, read_by_cycle));
    assert_true(flickers(flash, vnor_read));
    assert_false(flickers(flash, vnor_peek));
    assert_ok(driver_program(flash, 0, 0));
    assert_false(flickers(flash, read_by_cycle));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(faults_are_listed_and_cleared_by_id),
        CASE(a_senseless_fault_or_cut_is_refused),
        CASE(a_bit_stuck_at_0_fails_erases),
        CASE(a_bit_stuck_at_1_fails_programs),
        CASE(a_flipped_bit_is_mended_by_an_erase),
        CASE(a_failing_range_sets_dq5_for_a_driver),
        CASE(an_operation_that_never_ends_times_out_until_power_is_cycled),
        CASE(a_cut_falls_before_inside_or_after_its_operation),
        CASE(an_armed_cut_counts_down_and_can_be_disarmed),
        CASE(a_cut_at_a_time_stops_a_driver_that_only_reads),
        CASE(a_cut_erase_tears_only_the_block_that_it_was_at),
        CASE(unstable_bits_flicker_for_every_read_but_a_peek_until_they_are_programmed),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
