/* Cycles, batches, pins and power. */
#include "tests/client/rig.h"

#define WRITE(at, value) ((vnor_step){.kind = VNOR_STEP_WRITE, .address = (at), .data = (value)})
#define READ(at) ((vnor_step){.kind = VNOR_STEP_READ, .address = (at)})
#define POLL(at) ((vnor_step){.kind = VNOR_STEP_POLL, .address = (at)})
#define PIN(pin, level) ((vnor_step){.kind = VNOR_STEP_PIN, .address = (pin), .data = (level)})
#define UNLOCK WRITE(0x555, 0xAA), WRITE(0x2AA, 0x55)

TEST(auto_select_gives_the_signature_until_read_reset) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(driver_command(flash, 0x90));
    assert_int_equal(bus_read(flash, 0), 0x0020);
    assert_int_equal(bus_read(flash, 1), 0x2258);
    assert_string_equal(info_of(flash)->mode, "Auto Select");
    assert_ok(vnor_bus_write(flash, 0, 0xF0));
    assert_int_equal(bus_read(flash, 0), 0xFFFF);
}

TEST(a_program_shows_its_status_and_then_its_data) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(driver_start_program(flash, 0x8000, 0x1234));
    uint16_t first = bus_read(flash, 0x8000), last;
    assert_int_equal(first & (VNOR_DQ7 | VNOR_DQ5), VNOR_DQ7);
    assert_int_equal((first ^ bus_read(flash, 0x8000)) & VNOR_DQ6, VNOR_DQ6);
    assert_false(is_ready(flash));
    assert_ok(vnor_bus_poll(flash, 0x8000, &last));
    assert_int_equal(last, 0x1234);
    assert_true(is_ready(flash));
    assert_memory_equal(peeked(flash, 0x10000, 2), "\x34\x12", 2);
    assert_int_equal(info_of(flash)->operations, 1);
}

TEST(another_client_sees_each_write_at_once) {
    vnor_flash *flash = SCRATCH(SKIP), *other = open_beside(flash);
    assert_ok(driver_command(flash, 0x90));
    assert_int_equal(bus_read(other, 0), 0x0020);
}

TEST(addresses_wrap_at_the_chips_size) {
    vnor_flash *flash = SCRATCH(SKIP);
    assert_ok(vnor_load(flash, 2, "ab", 2));
    assert_int_equal(bus_read(flash, 0xFFF80001), 'b' << 8 | 'a');
}

TEST(a_batch_meets_the_erase_window_on_the_real_clock_and_can_run_again) {
    vnor_flash *flash = SCRATCH(.speed = 1000);
    vnor_step steps[] = {UNLOCK,
                         WRITE(0x555, 0x80),
                         UNLOCK,
                         WRITE(BLOCK_AT(4) / 2, 0x30),
                         WRITE(BLOCK_AT(6) / 2, 0x30),
                         POLL(BLOCK_AT(4) / 2),
                         READ(BLOCK_AT(6) / 2)};
    for (unsigned round = 1; round <= 2; round++) {
        assert_ok(vnor_load(flash, BLOCK_AT(6), "ab", 2));
        assert_ok(vnor_bus_run(flash, steps, LENGTH(steps)));
        assert_int_equal(steps[LENGTH(steps) - 1].data, 0xFFFF);
        assert_int_equal(wear_of(flash)->blocks[6]->erases, round);
    }
}

TEST(every_step_of_a_batch_runs_and_has_its_own_status) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_load(flash, 0, "\0", 2));
    vnor_step steps[] = {READ(0),
                         PIN(VNOR_PIN_RP, VNOR_LEVEL_LOW),
                         READ(0),
                         {.kind = VNOR_STEP_WAIT, .duration_ns = US},
                         PIN(VNOR_PIN_RP, VNOR_LEVEL_HIGH),
                         {.kind = VNOR_STEP_WAIT_READY},
                         {.kind = VNOR_STEP_READY},
                         READ(0)};
    for (int round = 0; round < 2; round++) { /* In the second round, a step has an old status. */
        assert_fails(vnor_bus_run(flash, steps, LENGTH(steps)), VNOR_E_RESET, "RP");
        assert_true(steps[0].status == VNOR_OK && steps[0].data == 0);
        assert_true(steps[2].status == VNOR_E_RESET && steps[2].data == 0xFFFF);
        assert_int_equal(steps[6].data, 1);
        assert_true(steps[7].status == VNOR_OK && steps[7].data == 0);
    }
}

TEST(a_batch_with_a_senseless_step_is_refused_whole) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    uint64_t before_ns = time_of(flash);
    vnor_step steps[] = {UNLOCK, WRITE(0x555, 0x90), {.kind = 77, .status = 5}};
    assert_fails(vnor_bus_run(flash, steps, 4), VNOR_E_INVALID, "");
    assert_int_equal(steps[3].status, VNOR_OK);
    steps[3] = PIN(VNOR_PIN_WP, VNOR_LEVEL_LOW);
    assert_fails(vnor_bus_run(flash, steps, 4), VNOR_E_UNSUPPORTED, "WP");
    assert_int_equal(time_of(flash), before_ns);
    assert_int_equal(bus_read(flash, 0), 0xFFFF);
}

TEST(the_largest_batch_runs) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    const uint8_t *image = some_bytes(CHIP_SIZE, 1);
    assert_ok(vnor_load(flash, 0, image, CHIP_SIZE));
    static vnor_step steps[VNOR_MAX_STEPS];
    for (uint32_t i = 0; i < VNOR_MAX_STEPS; i++)
        steps[i] = READ(i);
    uint64_t before_ns = time_of(flash);
    assert_ok(vnor_bus_run(flash, steps, VNOR_MAX_STEPS));
    assert_int_equal(time_of(flash) - before_ns, VNOR_MAX_STEPS * CYCLE_NS);
    for (uint32_t i = 0; i < VNOR_MAX_STEPS; i++)
        assert_memory_equal(&steps[i].data, image + 2 * i % CHIP_SIZE, 2);
}

TEST(without_power_cycles_do_nothing_and_say_why) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_load(flash, 0, "\0", 2));
    assert_ok(vnor_set_power(flash, false));
    uint16_t data = 0;
    assert_fails(vnor_bus_read(flash, 0, &data), VNOR_E_POWER, "power");
    assert_int_equal(data, 0xFFFF);
    assert_fails(vnor_bus_write(flash, 0, 0xF0), VNOR_E_POWER, vnor_flash_name(flash));
    assert_false(info_of(flash)->powered);
    power_up(flash);
    assert_int_equal(bus_read(flash, 0), 0);
}

TEST(a_brown_out_below_lockout_resets_the_chip) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(driver_command(flash, 0x90));
    assert_ok(vnor_set_supply(flash, 4500));
    assert_int_equal(bus_read(flash, 0), 0x0020);
    assert_ok(vnor_set_supply(flash, 3000));
    assert_int_equal(info_of(flash)->supply_mv, 3000);
    power_up(flash);
    assert_int_equal(bus_read(flash, 0), 0xFFFF);
}

TEST(the_byte_pin_makes_addresses_count_bytes) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_load(flash, 0, "abcd", 4));
    assert_ok(vnor_set_pin(flash, VNOR_PIN_BYTE, VNOR_LEVEL_LOW));
    assert_int_equal(bus_read(flash, 1), 'b');
    const vnor_info *info = info_of(flash);
    assert_int_equal(info->width, 8);
    assert_int_equal(info->pins[VNOR_PIN_BYTE], VNOR_LEVEL_LOW);
    assert_int_equal(info->pins[VNOR_PIN_WP], VNOR_LEVEL_LOGIC);
}

TEST(a_long_enough_pulse_protects_a_block) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_set_pin(flash, VNOR_PIN_A9, VNOR_LEVEL_VID));
    assert_ok(vnor_set_pin(flash, VNOR_PIN_G, VNOR_LEVEL_VID));
    assert_ok(vnor_bus_pulse(flash, BLOCK_AT(4) / 2, 50 * US));
    assert_ok(vnor_bus_pulse(flash, BLOCK_AT(5) / 2, 100 * US));
    assert_false(wear_of(flash)->blocks[4]->is_protected);
    assert_true(wear_of(flash)->blocks[5]->is_protected);
}

TEST(an_erase_can_be_suspended_to_program_elsewhere) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_load(flash, BLOCK_AT(4), "ab", 2));
    assert_ok(driver_start_erase(flash, BLOCK_AT(4) / 2));
    assert_ok(vnor_wait(flash, 100 * MS));
    assert_ok(vnor_bus_write(flash, 0, 0xB0));
    assert_ok(vnor_wait_ready(flash));
    assert_string_equal(info_of(flash)->mode, "Erase Suspend");
    assert_fails(vnor_erase(flash, BLOCKS(5)), VNOR_E_STATE, "suspend");
    assert_ok(driver_program(flash, 0, 0x1234));
    assert_ok(vnor_bus_write(flash, 0, 0x30));
    assert_ok(vnor_wait_ready(flash));
    assert_true(is_filled(flash, BLOCK_AT(4), BLOCK_SIZE, 0xFF));
    assert_int_equal(bus_read(flash, 0), 0x1234);
    assert_int_equal(wear_of(flash)->blocks[4]->erases, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(auto_select_gives_the_signature_until_read_reset),
        CASE(a_program_shows_its_status_and_then_its_data),
        CASE(another_client_sees_each_write_at_once),
        CASE(addresses_wrap_at_the_chips_size),
        CASE(a_batch_meets_the_erase_window_on_the_real_clock_and_can_run_again),
        CASE(every_step_of_a_batch_runs_and_has_its_own_status),
        CASE(a_batch_with_a_senseless_step_is_refused_whole),
        CASE(the_largest_batch_runs),
        CASE(without_power_cycles_do_nothing_and_say_why),
        CASE(a_brown_out_below_lockout_resets_the_chip),
        CASE(the_byte_pin_makes_addresses_count_bytes),
        CASE(a_long_enough_pulse_protects_a_block),
        CASE(an_erase_can_be_suspended_to_program_elsewhere),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
