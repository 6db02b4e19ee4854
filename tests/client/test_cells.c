/* Reading, programming, writing, verifying, peeking and loading. */
#include "tests/client/rig.h"

static void assert_reads(vnor_flash *flash, uint32_t offset, const void *expected, size_t size) {
    static uint8_t bytes[4 * MIB + 1];
    bytes[size] = 0x5A;
    assert_ok(vnor_read(flash, offset, bytes, size));
    assert_memory_equal(bytes, expected, size);
    assert_int_equal(bytes[size], 0x5A);
}

TEST(every_part_takes_a_whole_image_at_each_width) {
    const uint8_t *image = some_bytes(4 * MIB, 1);
    const vnor_part *part;
    for (size_t i = 0; (part = vnor_part_at(i)); i++) {
        for (uint32_t width = 8; width <= part->max_width; width += 8) {
            vnor_flash *flash = SCRATCH(.part = part->name, .width = width, VIRTUAL);
            assert_ok(vnor_program(flash, 0, image, part->size));
            assert_reads(flash, 0, image, part->size);
            assert_int_equal(findings_of(flash)->count, 0);
            assert_ok(vnor_delete(client, vnor_flash_name(flash)));
        }
    }
}

TEST(odd_offsets_and_sizes_leave_their_neighbours_alone) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_program(flash, 1, "abcd", 4));
    assert_ok(vnor_program(flash, 5, "e", 1));
    assert_ok(vnor_write(flash, 3, "X", 1));
    assert_ok(vnor_program(flash, CHIP_SIZE - 1, "z", 1));
    assert_reads(flash, 0, "\377abXde\377", 7);
    assert_reads(flash, 3, "Xd", 2);
    assert_reads(flash, CHIP_SIZE - 1, "z", 1);
    assert_ok(vnor_verify(flash, 1, "abX", 3));
}

TEST(no_bytes_are_no_error) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_read(flash, 0, NULL, 0));
    assert_ok(vnor_program(flash, 0, NULL, 0));
    assert_ok(vnor_write_segments(flash, NULL, 0));
    assert_int_equal(info_of(flash)->operations, 0);
}

TEST(a_range_past_the_end_is_refused) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    char bytes[4];
    assert_fails(vnor_read(flash, CHIP_SIZE - 3, bytes, 4), VNOR_E_RANGE, "");
    assert_fails(vnor_peek(flash, UINT32_MAX, bytes, 2), VNOR_E_RANGE, "");
    assert_fails(vnor_program(flash, UINT32_MAX - 1, "abcd", 4), VNOR_E_RANGE, "");
    assert_fails(vnor_write(flash, CHIP_SIZE - 3, "abcd", 4), VNOR_E_RANGE, "");
    assert_fails(vnor_load(flash, CHIP_SIZE - 3, "abcd", 4), VNOR_E_RANGE, "");
    assert_true(is_filled(flash, 0, CHIP_SIZE, 0xFF));
}

TEST(a_zero_that_would_have_to_rise_is_refused_before_any_change) {
    vnor_flash *flash = STORED("boot", VIRTUAL);
    assert_ok(vnor_load(flash, 0x103, "", 1));
    assert_fails(vnor_program(flash, 0x100, "abcd", 4), VNOR_E_NEEDS_ERASE, "boot at 0x103");
    assert_int_equal(vnor_last_error_offset(), 0x103);
    assert_true(is_filled(flash, 0x100, 3, 0xFF));
}

TEST(a_protected_block_is_refused_before_anything_is_erased) {
    vnor_flash *flash = STORED("boot", VIRTUAL);
    assert_ok(vnor_load(flash, 0x3FFE, "\0", 2));
    assert_ok(vnor_set_protection(flash, BLOCKS(1), true));
    assert_fails(vnor_write(flash, 0x3FFE, "abcd", 4), VNOR_E_PROTECTED, "block 1 is protected");
    assert_int_equal(vnor_last_error_offset(), 0x4000);
    assert_fails(vnor_program(flash, 0x4000, "ab", 2), VNOR_E_PROTECTED,
                 "cannot program boot at 0x4000: block 1 is protected (see 'vnor unprotect')");
    assert_true(is_filled(flash, 0x3FFE, 2, 0));
    assert_int_equal(wear_of(flash)->blocks[0]->erases, 0);
}

TEST(a_write_erases_only_what_it_must_and_keeps_the_rest) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    static uint8_t image[2 * BLOCK_SIZE];
    memcpy(image, some_bytes(sizeof image, 2), sizeof image);
    image[BLOCK_SIZE - 1] = 0;
    assert_ok(vnor_load(flash, BLOCK_AT(4), image, sizeof image));
    image[BLOCK_SIZE - 1] = 0xFF, image[BLOCK_SIZE] = 0;
    assert_ok(vnor_write(flash, BLOCK_AT(5) - 1, image + BLOCK_SIZE - 1, 2));
    assert_reads(flash, BLOCK_AT(4), image, sizeof image);
    assert_int_equal(wear_of(flash)->blocks[4]->erases, 1);
    assert_int_equal(wear_of(flash)->blocks[5]->erases, 0);
}

TEST(verify_names_the_first_difference) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_load(flash, 0x10, "abcdef", 6));
    assert_fails(vnor_verify(flash, 0x10, "abcXeY", 6), VNOR_E_MISMATCH, "0x13");
    assert_int_equal(vnor_last_error_offset(), 0x13);
}

TEST(a_program_counts_and_times_the_cells_that_it_changes) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    uint64_t start_ns = time_of(flash);
    assert_ok(vnor_program(flash, 0, "ab\377\377cd", 6));
    assert_int_equal(info_of(flash)->operations, 2);
    assert_in_range(time_of(flash) - start_ns, 2 * PROGRAM_NS, 3 * PROGRAM_NS - 1);
}

TEST(segments_leave_their_gaps_untouched) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    const vnor_segment first[] = {{0, 1, "a"}, {1, 2, "bc"}, {5, 1, "f"}};
    const vnor_segment second[] = {{1, 1, "Z"}, {6, 1, "g"}};
    assert_ok(vnor_load_segments(flash, &(vnor_segment){4, 1, "e"}, 1));
    assert_ok(vnor_program_segments(flash, first, 3));
    assert_ok(vnor_verify_segments(flash, first, 3));
    assert_ok(vnor_write_segments(flash, second, 2));
    assert_reads(flash, 0, "aZc\377efg", 7);
    assert_int_equal(wear_of(flash)->blocks[0]->erases, 1);
    assert_fails(vnor_verify_segments(flash, first, 3), VNOR_E_MISMATCH, "0x1");
}

TEST(segments_must_rise_and_stay_apart) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    const vnor_segment overlapping[] = {{0, 2, "ab"}, {1, 1, "b"}};
    const vnor_segment falling[] = {{8, 1, "a"}, {0, 1, "b"}};
    assert_fails(vnor_program_segments(flash, overlapping, 2), VNOR_E_INVALID, "segment");
    assert_fails(vnor_load_segments(flash, falling, 2), VNOR_E_INVALID, "segment");
    assert_true(is_filled(flash, 0, 16, 0xFF));
}

TEST(the_most_segments_arrive_in_order) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    static vnor_segment segments[VNOR_MAX_SEGMENTS];
    static uint8_t image[CHIP_SIZE];
    memcpy(image, some_bytes(CHIP_SIZE, 3), CHIP_SIZE);
    for (uint32_t i = 0; i < VNOR_MAX_SEGMENTS; i++) {
        segments[i] = (vnor_segment){4 * i, 3, image + 4 * i};
        image[4 * i + 3] = 0xFF;
    }
    assert_ok(vnor_write_segments(flash, segments, VNOR_MAX_SEGMENTS));
    assert_reads(flash, 0, image, CHIP_SIZE);
}

TEST(a_high_level_call_waits_out_what_the_chip_is_doing) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_load(flash, BLOCK_AT(4), "ab", 2));
    assert_ok(driver_start_erase(flash, BLOCK_AT(4) / 2));
    assert_reads(flash, BLOCK_AT(4), "\377\377", 2);
    assert_ok(vnor_set_power(flash, false));
    assert_fails(vnor_program(flash, 0, "ab", 2), VNOR_E_POWER, "power");
    assert_ok(vnor_set_power(flash, true));
    assert_ok(vnor_program(flash, 0, "ab", 2));
    assert_ok(driver_command(flash, 0x90));
    assert_reads(flash, 0, "ab", 2);
    assert_int_equal(findings_of(flash)->count, 0);
}

TEST(load_and_peek_cost_nothing_and_need_no_power) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_set_protection(flash, BLOCKS(0), true));
    assert_ok(vnor_set_power(flash, false));
    uint64_t start_ns = time_of(flash);
    assert_ok(vnor_load(flash, 1, "\0\0", 3));
    assert_ok(vnor_load(flash, 1, "abc", 3));
    assert_memory_equal(peeked(flash, 0, 4), "\377abc", 4);
    assert_int_equal(time_of(flash), start_ns);
    assert_int_equal(wear_of(flash)->blocks[0]->erases, 0);
}

TEST(peeking_toggles_no_bit) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(driver_start_program(flash, 0, 0));
    uint16_t first = bus_read(flash, 0);
    peeked(flash, 0, 2);
    assert_int_equal((first ^ bus_read(flash, 0)) & VNOR_DQ6, VNOR_DQ6);
}

TEST(the_extended_block_is_apart_and_locks_for_ever) {
    vnor_flash *flash = SCRATCH(.part = "M29DW323DB", VIRTUAL);
    char bytes[4];
    assert_ok(vnor_extended_program(flash, 1, "abc", 3));
    assert_true(is_filled(flash, 0, 4, 0xFF));
    assert_ok(vnor_extended_lock(flash));
    assert_true(info_of(flash)->extended_locked);
    assert_fails(vnor_extended_program(flash, 8, "d", 1), VNOR_E_PROTECTED, "Extended Block");
    assert_ok(vnor_extended_read(flash, 0, bytes, 4));
    assert_memory_equal(bytes, "\377abc", 4);
    assert_fails(vnor_extended_read(flash, vnor_flash_part(flash)->extended_size, bytes, 1),
                 VNOR_E_RANGE, "");
    assert_fails(vnor_extended_read(SCRATCH(VIRTUAL), 0, bytes, 4), VNOR_E_UNSUPPORTED,
                 "Extended Block");
}

TEST(the_work_of_the_last_write_is_known_only_after_a_success) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_null(vnor_last_write(flash));
    assert_ok(vnor_write(flash, BLOCK_AT(4), "\0\0\0", 4));
    assert_ok(vnor_write(flash, BLOCK_AT(4), "ab", 2));
    const vnor_write_counts *counts = vnor_last_write(flash);
    assert_true(counts->erased_blocks == 1 && counts->erased_bytes == BLOCK_SIZE);
    assert_int_equal(counts->programmed_bytes, 4);
    assert_fails(vnor_write(flash, CHIP_SIZE, "a", 1), VNOR_E_RANGE, "");
    assert_null(vnor_last_write(flash));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(every_part_takes_a_whole_image_at_each_width),
        CASE(odd_offsets_and_sizes_leave_their_neighbours_alone),
        CASE(no_bytes_are_no_error),
        CASE(a_range_past_the_end_is_refused),
        CASE(a_zero_that_would_have_to_rise_is_refused_before_any_change),
        CASE(a_protected_block_is_refused_before_anything_is_erased),
        CASE(a_write_erases_only_what_it_must_and_keeps_the_rest),
        CASE(verify_names_the_first_difference),
        CASE(a_program_counts_and_times_the_cells_that_it_changes),
        CASE(segments_leave_their_gaps_untouched),
        CASE(segments_must_rise_and_stay_apart),
        CASE(the_most_segments_arrive_in_order),
        CASE(a_high_level_call_waits_out_what_the_chip_is_doing),
        CASE(load_and_peek_cost_nothing_and_need_no_power),
        CASE(peeking_toggles_no_bit),
        CASE(the_extended_block_is_apart_and_locks_for_ever),
        CASE(the_work_of_the_last_write_is_known_only_after_a_success),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
