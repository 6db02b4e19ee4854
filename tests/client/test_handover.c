/* What the next client finds after one that has left the bus in the middle of its work. */
#include "tests/client/rig.h"

#include <stdatomic.h>

/* Word addresses on the M29DW323DB, which has every command. All lie in bank A. */
enum { TARGET = 0x8000, INNOCENT = 0x10000 };

#define WRITE(at, value)                                                                           \
    { .kind = VNOR_STEP_WRITE, .address = (at), .data = (value) }
#define PIN(pin, level)                                                                            \
    { .kind = VNOR_STEP_PIN, .address = VNOR_PIN_##pin, .data = VNOR_LEVEL_##level }
#define WAIT(ns)                                                                                   \
    { .kind = VNOR_STEP_WAIT, .duration_ns = (ns) }
#define UNLOCK WRITE(0x555, 0xAA), WRITE(0x2AA, 0x55)
#define COMMAND(code) UNLOCK, WRITE(0x555, code)
#define BLOCK_ERASE COMMAND(0x80), UNLOCK, WRITE(TARGET, 0x30)

/* The target word holds 5A5Ah at first. */
static const struct sequence {
    const char *name;
    size_t takes_effect; /* the number of steps after which the target word changes */
    uint16_t result;     /* what the target word then holds */
    vnor_step steps[20];
} sequences[] = {
    {"Auto Select and CFI", 0, 0x5A5A, {COMMAND(0x90), WRITE(0x55, 0x98), WRITE(0, 0xF0)}},
    {"Program", 4, 0x1212, {COMMAND(0xA0), WRITE(TARGET, 0x1212), WAIT(5 * US)}},
    {"failing Program", 4, 0x0A0A, {COMMAND(0xA0), WRITE(TARGET, 0x0F0F), WAIT(MS)}},
    {"Unlock Bypass",
     5,
     0x1212,
     {COMMAND(0x20), WRITE(0, 0xA0), WRITE(TARGET, 0x1212), WAIT(MS), WRITE(0, 0x90), WRITE(0, 0)}},
    {"Double Word Program",
     4,
     0x1212,
     {PIN(WP, VPP), WRITE(0x555, 0x50), WRITE(TARGET, 0x1212), WRITE(TARGET + 1, 0x1212)}},
    {"Block Erase with Erase Suspend",
     6,
     0xFFFF,
     {BLOCK_ERASE, WAIT(MS), WRITE(TARGET, 0xB0), WAIT(MS), COMMAND(0x90), WRITE(0, 0xF0),
      WRITE(TARGET, 0x30)}},
    {"Erase Suspend in the time-out", 6, 0xFFFF, {BLOCK_ERASE, WRITE(TARGET, 0xB0)}},
    {"Chip Erase", 6, 0xFFFF, {COMMAND(0x80), COMMAND(0x10), WAIT(MS)}},
    {"Extended Block", 0, 0x5A5A, {COMMAND(0x88), COMMAND(0x90), WRITE(0, 0)}},
    {"in-system protection",
     0,
     0x5A5A,
     {PIN(RP, VID), WRITE(INNOCENT + 2, 0x60), WRITE(INNOCENT + 2, 0x60), WAIT(MS)}},
    {"programmer levels", 0, 0x5A5A, {PIN(A9, VID), PIN(G, VID), PIN(E, VID)}},
    {"reset", 0, 0x5A5A, {PIN(RP, LOW), WAIT(US), PIN(RP, HIGH)}},
};

enum ending { DIES, CLOSES };

struct holder {
    const vnor_step *steps;
    size_t count;
    enum ending ending;
};

static int hold_and_end(void *context) {
    const struct holder *holder = context;
    vnor_flash *flash = open_anew("boot", socket_only);
    must(vnor_lock(flash, 20000));
    for (size_t i = 0; i < holder->count; i++) {
        vnor_step step = holder->steps[i];
        must(vnor_bus_run(flash, &step, 1));
    }
    if (holder->ending == DIES)
        raise(SIGKILL);
    vnor_close(flash);
    return 128 + SIGKILL;
}

static void run_holder(const vnor_step *steps, size_t count, enum ending ending) {
    pid_t holder = child_start(hold_and_end, &(struct holder){steps, count, ending});
    assert_int_equal(child_wait(holder), 128 + SIGKILL);
}

/* Works as a driver that trusts the lock would. The words' low bytes are the commands Block Erase
 * and Erase Suspend. */
static void assert_next_holder_is_unharmed(vnor_flash *flash) {
    vnor_event_list *findings;
    assert_ok(vnor_lock(flash, 20000));
    assert_string_equal(info_of(flash)->mode, "Read");
    assert_true(is_ready(flash));
    assert_ok(vnor_get_findings(flash, true, &findings));
    vnor_free(findings);
    assert_ok(driver_program(flash, INNOCENT, 0x1230));
    assert_ok(driver_program(flash, INNOCENT + 1, 0x12B0));
    assert_memory_equal(peeked(flash, 2 * INNOCENT, 4), "\x30\x12\xB0\x12", 4);
    assert_ok(driver_erase(flash, INNOCENT));
    assert_true(is_filled(flash, 2 * INNOCENT, 4, 0xFF));
    assert_true(is_filled(flash, 0, 2 * TARGET, 0xFF));
    assert_int_equal(findings_of(flash)->count, 0);
    assert_ok(vnor_unlock(flash));
}

static void end_a_holder_after_every_step(vnor_flash *flash, enum ending ending) {
    for (const struct sequence *each = sequences; each < sequences + LENGTH(sequences); each++) {
        for (size_t count = 1; each->steps[count - 1].kind; count++) {
            assert_ok(vnor_load(flash, 2 * TARGET, "\x5A\x5A\x5A\x5A", 4));
            run_holder(each->steps, count, ending);
            assert_next_holder_is_unharmed(flash);
            uint16_t wanted = count >= each->takes_effect ? each->result : 0x5A5A;
            if (bus_read(flash, TARGET) != wanted)
                fail_msg("%s, after %zu steps: the target holds %04X", each->name, count,
                         bus_read(flash, TARGET));
        }
    }
}

#define SHARED_CHIP(...) STORED("boot", .part = "M29DW323DB", __VA_ARGS__)

TEST(a_holder_may_die_after_any_cycle_of_any_command) {
    end_a_holder_after_every_step(SHARED_CHIP(SKIP), DIES);
}

TEST(a_holder_may_die_after_any_cycle_on_the_real_clock) {
    end_a_holder_after_every_step(SHARED_CHIP(.speed = 1000), DIES);
}

TEST(a_holder_may_close_the_chip_after_any_cycle_of_any_command) {
    end_a_holder_after_every_step(SHARED_CHIP(SKIP), CLOSES);
}

TEST(on_the_real_clock_the_next_holder_waits_for_the_dead_ones_erase) {
    vnor_flash *flash = SHARED_CHIP(.speed = 0.01);
    vnor_step steps[] = {BLOCK_ERASE};
    run_holder(steps, LENGTH(steps), DIES);
    assert_fails(vnor_lock(flash, 10), VNOR_E_TIMEOUT, "has left unfinished");
    assert_false(is_ready(flash));
    assert_ok(vnor_set_power(flash, false));
    assert_ok(vnor_lock(flash, 20000));
    assert_false(info_of(flash)->powered);
}

TEST(pins_that_another_client_has_set_stay_after_a_holders_death) {
    vnor_flash *flash = SHARED_CHIP(SKIP);
    assert_ok(vnor_set_pin(flash, VNOR_PIN_RP, VNOR_LEVEL_VID));
    run_holder(NULL, 0, DIES);
    assert_ok(vnor_lock(flash, 20000));
    assert_int_equal(info_of(flash)->pins[VNOR_PIN_RP], VNOR_LEVEL_VID);
}

/* ---- Unlocking ------------------------------------------------------------------------------- */

TEST(an_unlock_drops_half_a_command_and_lets_a_program_end) {
    vnor_flash *flash = SHARED_CHIP(SKIP), *first = open_beside(flash);
    const vnor_step steps[] = {COMMAND(0xA0), WRITE(TARGET, 0x1212)};
    for (size_t count = 1; count <= LENGTH(steps); count++) {
        assert_ok(vnor_lock(first, 0));
        for (size_t i = 0; i < count; i++)
            assert_ok(vnor_bus_write(first, steps[i].address, steps[i].data));
        assert_ok(vnor_unlock(first));
        assert_next_holder_is_unharmed(flash);
    }
    assert_int_equal(bus_read(flash, TARGET), 0x1212);
}

TEST(a_program_left_by_an_unlock_ends_before_another_client_writes_without_the_lock) {
    vnor_flash *flash = SHARED_CHIP(SKIP), *first = open_beside(flash);
    bus_read(flash, 0);
    assert_ok(vnor_lock(first, 0));
    assert_ok(driver_start_program(first, TARGET, 0x1212));
    assert_ok(vnor_unlock(first));
    assert_false(is_ready(flash));
    assert_ok(driver_program(flash, INNOCENT, 0x1234));
    assert_int_equal(bus_read(flash, INNOCENT), 0x1234);
    assert_int_equal(bus_read(flash, TARGET), 0x1212);
}

TEST(after_an_unlock_an_erase_runs_on_but_takes_no_more_blocks) {
    vnor_flash *flash = SHARED_CHIP(VIRTUAL), *first = open_beside(flash);
    assert_ok(vnor_load(flash, 2 * TARGET, "ab", 2));
    assert_ok(vnor_load(flash, 2 * INNOCENT, "cd", 2));
    assert_ok(vnor_lock(first, 0));
    assert_ok(driver_start_erase(first, TARGET));
    uint64_t time_ns = time_of(first);
    assert_ok(vnor_unlock(first));

    assert_ok(vnor_lock(flash, 0));
    assert_true(!is_ready(flash) && time_of(flash) == time_ns);
    assert_ok(vnor_bus_write(flash, INNOCENT, 0x1230));
    assert_ok(vnor_wait_ready(flash));
    assert_true(is_filled(flash, 2 * TARGET, 2, 0xFF));
    assert_memory_equal(peeked(flash, 2 * INNOCENT, 2), "cd", 2);
}

/* ---- Without the lock ------------------------------------------------------------------------ */

static int send_half_a_program(void *nothing) {
    (void)nothing;
    return driver_command(open_anew("boot", socket_only), 0xA0);
}

TEST(half_a_command_is_gone_as_soon_as_its_sender_is) {
    vnor_flash *flash = SHARED_CHIP(SKIP);
    for (uint32_t round = 0; round < 50; round++) {
        bus_read(flash, 0);
        assert_int_equal(child_wait(child_start(send_half_a_program, NULL)), VNOR_OK);
        assert_ok(driver_program(flash, TARGET + round, round));
        assert_int_equal(bus_read(flash, TARGET + round), round);
    }
    assert_true(is_filled(flash, 0, 2 * TARGET, 0xFF));
}

TEST(a_lock_or_a_batch_is_safe_from_a_living_clients_half_command) {
    vnor_flash *flash = SHARED_CHIP(SKIP), *careless = open_beside(flash);
    vnor_step batch[] = {COMMAND(0xA0), WRITE(INNOCENT, 0x1230), {.kind = VNOR_STEP_WAIT_READY}};
    assert_ok(driver_command(careless, 0xA0));
    assert_ok(vnor_bus_run(flash, batch, LENGTH(batch)));
    assert_string_equal(findings_of(flash)->items[0]->name, "interleaved");

    assert_ok(driver_start_program(careless, TARGET, 0x1212));
    assert_ok(vnor_lock(flash, 0));
    assert_ok(driver_program(flash, INNOCENT + 1, 0x12B0));
    assert_ok(vnor_unlock(flash));

    assert_ok(driver_start_erase(careless, TARGET));
    assert_ok(vnor_lock(flash, 0));
    assert_ok(driver_program(flash, INNOCENT + 2, 0x1230));
    assert_memory_equal(peeked(flash, 2 * INNOCENT, 4), "\x30\x12\xB0\x12", 4);
    assert_true(is_filled(flash, 0, 2 * TARGET, 0xFF));
}

TEST(a_lock_whose_holder_does_not_write_leaves_a_half_command_alone) {
    vnor_flash *flash = SHARED_CHIP(SKIP), *harness = open_beside(flash);
    assert_ok(driver_command(flash, 0xA0));
    assert_ok(vnor_lock(harness, 0));
    bus_read(harness, 0);
    assert_ok(vnor_unlock(harness));
    assert_ok(vnor_bus_write(flash, TARGET, 0x1212));
    assert_ok(driver_poll(flash, TARGET));
    assert_int_equal(bus_read(flash, TARGET), 0x1212);
}

/* Each batch leaves the chip in Read mode, but spends nearly all its time in Unlock Bypass. */
static int send_batches_for_ever(void *batches) {
    static vnor_step steps[100000] = {COMMAND(0x20)};
    for (size_t i = 3; i < LENGTH(steps); i++)
        steps[i] = (vnor_step){.kind = VNOR_STEP_READ};
    steps[LENGTH(steps) - 2] = (vnor_step)WRITE(0, 0x90);
    steps[LENGTH(steps) - 1] = (vnor_step)WRITE(0, 0);
    vnor_flash *flash = open_anew("boot", socket_only);
    while (vnor_bus_run(flash, steps, LENGTH(steps)) == VNOR_OK)
        ++*(atomic_uint *)batches;
    return 1;
}

TEST(a_death_inside_a_batch_leaves_no_mode_behind) {
    vnor_flash *flash = SHARED_CHIP(SKIP);
    atomic_uint *batches = shared_memory(sizeof *batches);
    for (uint64_t round = 0, random = 1; round < 20; round++) {
        *batches = 0;
        pid_t victim = child_start(send_batches_for_ever, batches);
        UNTIL(*batches) continue;
        sleep_ns(random_next(&random) % (3 * MS));
        assert_int_equal(child_kill(victim), 128 + SIGKILL);
        assert_next_holder_is_unharmed(flash);
    }
}

/* ---- Others' work ---------------------------------------------------------------------------- */

static vnor_flash *leave_faulty_erase_running(vnor_fault_kind kind) {
    vnor_flash *flash = SHARED_CHIP(SKIP);
    assert_ok(vnor_fault_add(flash, FAULT(.kind = kind, .offset = 2 * TARGET), NULL));
    assert_ok(driver_start_erase(flash, TARGET));
    run_holder(NULL, 0, DIES);
    assert_next_holder_is_unharmed(open_beside(flash));
    return flash;
}

TEST(a_client_whose_hung_erase_a_recovery_tears_is_told_once) {
    vnor_flash *flash = leave_faulty_erase_running(VNOR_FAULT_HANG);
    assert_ok(vnor_set_pin(flash, VNOR_PIN_WP, VNOR_LEVEL_HIGH));
    assert_fails(driver_poll(flash, TARGET), VNOR_E_POWER, "torn");
    assert_next_holder_is_unharmed(flash);
    assert_int_equal(peer_of(flash, getpid())->direct, !socket_only);
}

TEST(a_client_whose_erase_error_a_recovery_clears_is_told_once) {
    vnor_flash *flash = leave_faulty_erase_running(VNOR_FAULT_ERASE);
    assert_fails(driver_poll(flash, TARGET), VNOR_E_FAILED, "DQ5");
    assert_next_holder_is_unharmed(flash);
}

TEST(a_client_whose_mode_a_recovery_ends_is_told_before_it_programs) {
    vnor_flash *flash = SHARED_CHIP(SKIP);
    assert_ok(driver_command(flash, 0x88));
    run_holder(NULL, 0, DIES);
    assert_ok(vnor_lock(flash, 20000));
    assert_fails(driver_program(flash, 0, 0x1234), VNOR_E_STATE, "Read mode");
    assert_ok(vnor_unlock(flash));
    assert_next_holder_is_unharmed(flash);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(a_holder_may_die_after_any_cycle_of_any_command),
        CASE(a_holder_may_die_after_any_cycle_on_the_real_clock),
        CASE(a_holder_may_close_the_chip_after_any_cycle_of_any_command),
        CASE(on_the_real_clock_the_next_holder_waits_for_the_dead_ones_erase),
        CASE(pins_that_another_client_has_set_stay_after_a_holders_death),
        CASE(an_unlock_drops_half_a_command_and_lets_a_program_end),
        CASE(a_program_left_by_an_unlock_ends_before_another_client_writes_without_the_lock),
        CASE(after_an_unlock_an_erase_runs_on_but_takes_no_more_blocks),
        CASE(half_a_command_is_gone_as_soon_as_its_sender_is),
        CASE(a_lock_or_a_batch_is_safe_from_a_living_clients_half_command),
        CASE(a_lock_whose_holder_does_not_write_leaves_a_half_command_alone),
        CASE(a_client_whose_mode_a_recovery_ends_is_told_before_it_programs),
        CASE(a_death_inside_a_batch_leaves_no_mode_behind),
        CASE(a_client_whose_hung_erase_a_recovery_tears_is_told_once),
        CASE(a_client_whose_erase_error_a_recovery_clears_is_told_once),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
