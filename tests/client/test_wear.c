/* Wear, ageing and endurance runs. */
#include "tests/client/rig.h"

static const vnor_endurance *run_of(vnor_flash *flash, uint32_t wait_ms) {
    vnor_endurance *run;
    assert_ok(vnor_endure_wait(flash, wait_ms, &run));
    return kept(run);
}

TEST(wear_lists_every_block_as_the_part_has_it) {
    vnor_flash *flash = SCRATCH(VIRTUAL, .endurance = 500);
    const vnor_wear *wear = wear_of(flash);
    assert_int_equal(wear->block_count, 19);
    assert_int_equal(wear->endurance, 500);
    assert_true(wear->life_left_s < 0);
    for (uint32_t i = 0; i < wear->block_count; i++) {
        vnor_extent extent = vnor_part_block(vnor_flash_part(flash), i);
        const vnor_block *block = wear->blocks[i];
        assert_true(block->index == i && block->offset == extent.offset);
        assert_true(block->size == extent.size && !block->erases && !block->failed);
    }
}

TEST(a_worn_out_block_fails_with_dq5_and_its_neighbour_goes_on) {
    vnor_flash *flash = SCRATCH(SKIP);
    assert_ok(vnor_set_erases(flash, BLOCKS(4), 100000000));
    assert_int_equal(driver_erase(flash, BLOCK_AT(4) / 2), VNOR_E_FAILED);
    assert_ok(vnor_bus_write(flash, 0, 0xF0));
    const uint8_t *left = peeked(flash, BLOCK_AT(4), BLOCK_SIZE);
    assert_false(is_filled(flash, BLOCK_AT(4), BLOCK_SIZE, 0xFF));
    assert_fails(vnor_erase(flash, BLOCKS(4)), VNOR_E_FAILED, "block 4");
    assert_memory_equal(peeked(flash, BLOCK_AT(4), BLOCK_SIZE), left, BLOCK_SIZE);
    assert_ok(vnor_erase(flash, BLOCKS(5)));

    const vnor_wear *wear = wear_of(flash);
    assert_true(wear->blocks[4]->failed && !wear->blocks[5]->failed);
    assert_int_equal(wear->blocks[4]->erases, 100000002);
    assert_true(wear->life_left_s == 0);
}

TEST(data_keeps_for_twenty_years_and_then_leaks_upward) {
    static const uint8_t zeros[BLOCK_SIZE];
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_program(flash, BLOCK_AT(4), zeros, BLOCK_SIZE));
    uint64_t leaked = 1, ones = 0;
    assert_ok(vnor_age(flash, 20, &leaked));
    assert_int_equal(leaked, 0);
    assert_ok(vnor_age(flash, 500, &leaked));
    assert_fails(vnor_verify(flash, BLOCK_AT(4), zeros, BLOCK_SIZE), VNOR_E_MISMATCH, "");
    const uint8_t *aged = peeked(flash, BLOCK_AT(4), BLOCK_SIZE);
    for (size_t i = 0; i < BLOCK_SIZE; i++)
        ones += __builtin_popcount(aged[i]);
    assert_int_equal(ones, leaked);
    assert_fails(vnor_age(flash, -1, NULL), VNOR_E_INVALID, "year");
}

TEST(a_run_reaches_its_count_and_gives_a_rate_of_wear) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_endure(flash, BLOCKS(1, 2), 200));
    const vnor_endurance *run = run_of(flash, 60000);
    assert_true(!run->running && !run->until_failure && run->status == VNOR_OK);
    assert_true(run->cycles == 200 && run->cycles_done == 200);
    assert_true(run->elapsed_ns > 400 * (ERASE_NS / 8));

    const vnor_wear *wear = wear_of(flash);
    assert_true(wear->blocks[1]->erases == 200 && wear->blocks[2]->erases == 200);
    assert_true(wear->life_left_s > 0 && wear->time_ns == time_of(flash));
    assert_true(wear->sample_count > 0);
    const vnor_wear_sample *last = wear->samples[wear->sample_count - 1];
    assert_true(last->time_ns <= wear->time_ns);
    assert_in_range(last->max_erases, 1, 200);
    assert_in_range(last->total_erases, last->max_erases, 400);
}

TEST(a_run_until_failure_outlasts_the_rating) {
    vnor_flash *flash = SCRATCH(VIRTUAL, .endurance = 100);
    assert_ok(vnor_endure(flash, BLOCKS(2), 0));
    const vnor_endurance *run = run_of(flash, 60000);
    assert_true(run->until_failure && run->status == VNOR_E_FAILED && run->block == 2);
    assert_true(run->cycles_done >= 100 && *run->message);
    assert_true(wear_of(flash)->blocks[2]->failed);
}

TEST(a_run_goes_on_without_its_client_and_shares_the_bus_until_cancelled) {
    vnor_flash *flash = STORED("boot", VIRTUAL, .endurance = 100000000), *starter;
    vnor_endurance *none;
    assert_fails(vnor_endure_wait(flash, 0, &none), VNOR_E_NOT_FOUND, "run");
    vnor_client *leaver = daemon_connect(&vnord, socket_only);
    assert_ok(vnor_open(leaver, "boot", &starter));
    assert_ok(vnor_endure(starter, BLOCKS(4), 0));
    vnor_disconnect(leaver);

    assert_fails(vnor_endure(flash, BLOCKS(5), 1), VNOR_E_STATE, "run");
    assert_ok(vnor_write(flash, 0, "ab", 2));
    assert_int_equal(bus_read(flash, 0), 'b' << 8 | 'a');
    assert_true(run_of(flash, 10)->running);
    assert_ok(vnor_endure_cancel(flash));
    const vnor_endurance *run = run_of(flash, 60000);
    assert_int_equal(run->status, VNOR_E_CANCELLED);
    assert_in_range(wear_of(flash)->blocks[4]->erases, run->cycles_done, run->cycles_done + 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(wear_lists_every_block_as_the_part_has_it),
        CASE(a_worn_out_block_fails_with_dq5_and_its_neighbour_goes_on),
        CASE(data_keeps_for_twenty_years_and_then_leaks_upward),
        CASE(a_run_reaches_its_count_and_gives_a_rate_of_wear),
        CASE(a_run_until_failure_outlasts_the_rating),
        CASE(a_run_goes_on_without_its_client_and_shares_the_bus_until_cancelled),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
