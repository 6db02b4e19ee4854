/* Holding the bus. */
#include "tests/client/rig.h"

#include <stdatomic.h>

static const char *pid_text(pid_t pid) {
    static char text[16];
    snprintf(text, sizeof text, "%d", pid);
    return text;
}

static bool holds_bus(vnor_flash *flash, pid_t pid) {
    const vnor_peer *peer = peer_of(flash, pid);
    return peer && peer->holds_bus;
}

/* Locks "boot", leaves a Program command waiting for its data, and sleeps. With `heir` it forks a
 * child, which keeps the socket open until that flag is cleared. */
static int hold_for_ever(void *heir) {
    vnor_flash *flash = open_anew("boot", socket_only);
    must(vnor_lock(flash, 0));
    must(driver_command(flash, 0xA0));
    if (heir && fork() == 0) {
        UNTIL(!*(atomic_bool *)heir) continue;
        _exit(0);
    }
    raise(SIGSTOP);
    return 0;
}

static pid_t start_holder(atomic_bool *heir) {
    pid_t holder = child_start(hold_for_ever, heir);
    child_wait_stopped(holder);
    return holder;
}

TEST(waiters_time_out_with_the_holders_process_id) {
    vnor_flash *flash = STORED("boot", SKIP);
    uint16_t data = bus_read(flash, 0);
    pid_t holder = start_holder(NULL);
    assert_true(holds_bus(flash, holder) && !holds_bus(flash, getpid()));
    vnor_set_timeout(client, 20);
    uint64_t start_ns = now_ns();
    assert_fails(vnor_lock(flash, 0), VNOR_E_TIMEOUT, pid_text(holder));
    assert_fails(vnor_lock(flash, 20), VNOR_E_TIMEOUT, pid_text(holder));
    assert_fails(vnor_bus_read(flash, 0, &data), VNOR_E_TIMEOUT, pid_text(holder));
    assert_fails(vnor_program(flash, 0, "ab", 2), VNOR_E_TIMEOUT, pid_text(holder));
    assert_in_range(now_ns() - start_ns, 60 * MS, UINT64_MAX);
    assert_int_equal(bus_read(SCRATCH(SKIP), 0), 0xFFFF);
    child_kill(holder);
}

TEST(the_harness_works_while_another_client_holds_the_bus) {
    vnor_flash *flash = STORED("boot", SKIP);
    pid_t holder = start_holder(NULL);
    assert_ok(vnor_load(flash, 0, "ab", 2));
    assert_memory_equal(peeked(flash, 0, 2), "ab", 2);
    assert_true(is_ready(flash) && time_of(flash) == wear_of(flash)->time_ns);
    assert_ok(vnor_set_pin(flash, VNOR_PIN_BYTE, VNOR_LEVEL_LOW));
    assert_ok(vnor_snapshot_save(flash, "held"));
    assert_ok(vnor_set_power(flash, false));
    assert_true(!info_of(flash)->powered && holds_bus(flash, holder));
    child_kill(holder);
}

TEST(a_holders_death_frees_the_bus_and_drops_its_half_command) {
    vnor_flash *flash = STORED("boot", SKIP);
    child_kill(start_holder(NULL));
    assert_ok(vnor_lock(flash, 20000));
    assert_ok(driver_program(flash, 0, 0x1234));
    assert_int_equal(bus_read(flash, 0), 0x1234);
    assert_int_equal(bus_read(flash, 0x555), 0xFFFF);
}

TEST(a_holders_death_is_noticed_though_its_child_keeps_the_socket) {
    vnor_flash *flash = STORED("boot", SKIP);
    atomic_bool *heir = shared_memory(sizeof *heir);
    *heir = true;
    child_kill(start_holder(heir));
    vnor_status status = vnor_lock(flash, 10000);
    *heir = false;
    assert_ok(status);
}

TEST(the_holder_may_do_everything_but_lock_again) {
    vnor_flash *flash = SCRATCH(SKIP), *other = open_beside(flash);
    assert_fails(vnor_unlock(flash), VNOR_E_STATE, "");
    assert_ok(vnor_lock(flash, 0));
    assert_fails(vnor_lock(flash, 0), VNOR_E_STATE, "");
    assert_ok(driver_erase(flash, 0));
    assert_ok(vnor_write(flash, 0, "ab", 2));
    assert_fails(vnor_unlock(other), VNOR_E_STATE, "");
    assert_fails(vnor_lock(other, 0), VNOR_E_TIMEOUT, "");
    assert_ok(vnor_unlock(flash));
    assert_ok(vnor_lock(other, 0));
    vnor_close(other);
    assert_ok(vnor_lock(flash, 0));
}

struct queue {
    _Atomic pid_t waiting; /* the last process that got a progress report while waiting */
    atomic_int served;
};

static void note_waiting(void *queue, uint64_t done, uint64_t total) {
    (void)done, (void)total;
    static bool noted;
    if (!noted)
        ((struct queue *)queue)->waiting = getpid();
    noted = true;
}

/* Exits with its place in the order of service. */
static int wait_in_line(void *context) {
    struct queue *queue = context;
    vnor_client *waiter = daemon_connect(&vnord, socket_only);
    vnor_flash *flash;
    vnor_set_progress(waiter, note_waiting, queue);
    must(vnor_open(waiter, "boot", &flash));
    must(vnor_lock(flash, 60000));
    return queue->served++;
}

TEST(waiters_are_served_in_order_and_a_dead_one_is_passed_over) {
    vnor_flash *flash = STORED("boot", SKIP);
    struct queue *queue = shared_memory(sizeof *queue);
    pid_t waiters[4];
    assert_ok(vnor_lock(flash, 0));
    for (size_t i = 0; i < LENGTH(waiters); i++) {
        waiters[i] = child_start(wait_in_line, queue);
        UNTIL(queue->waiting == waiters[i]) continue;
    }
    child_kill(waiters[1]);
    assert_ok(vnor_unlock(flash));
    assert_int_equal(child_wait(waiters[0]), 0);
    assert_int_equal(child_wait(waiters[2]), 1);
    assert_int_equal(child_wait(waiters[3]), 2);
}

static int erase_slowly(void *unused) {
    (void)unused;
    return vnor_erase(open_anew("boot", socket_only), BLOCKS(4));
}

static pid_t start_eraser(vnor_flash *flash) {
    pid_t eraser = child_start(erase_slowly, NULL);
    UNTIL(info_of(flash)->operations > 0) continue;
    return eraser;
}

TEST(queueing_behind_an_operation_is_no_time_out) {
    vnor_flash *flash = STORED("boot", .speed = 4);
    pid_t eraser = start_eraser(flash);
    vnor_set_timeout(client, 10);
    assert_ok(vnor_program(flash, BLOCK_AT(4), "ab", 2));
    assert_int_equal(child_wait(eraser), VNOR_OK);
    assert_memory_equal(peeked(flash, BLOCK_AT(4), 2), "ab", 2);
}

TEST(a_power_cut_ends_another_clients_operation) {
    vnor_flash *flash = STORED("boot", .speed = 0.01);
    pid_t eraser = start_eraser(flash);
    assert_true(holds_bus(flash, eraser));
    assert_ok(vnor_set_power(flash, false));
    assert_int_equal(child_wait(eraser), VNOR_E_POWER);
}

TEST(a_restore_cancels_another_clients_operation) {
    vnor_flash *flash = STORED("boot", .speed = 0.01);
    assert_ok(vnor_snapshot_save(flash, "new"));
    pid_t eraser = start_eraser(flash);
    assert_ok(vnor_restore(flash, "new"));
    assert_int_equal(child_wait(eraser), VNOR_E_CANCELLED);
    assert_true(is_ready(flash));
}

TEST(a_delete_ends_another_clients_operation) {
    pid_t eraser = start_eraser(STORED("boot", .speed = 0.01));
    assert_ok(vnor_delete(client, "boot"));
    assert_int_equal(child_wait(eraser), VNOR_E_NOT_FOUND);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(waiters_time_out_with_the_holders_process_id),
        CASE(the_harness_works_while_another_client_holds_the_bus),
        CASE(a_holders_death_frees_the_bus_and_drops_its_half_command),
        CASE(a_holders_death_is_noticed_though_its_child_keeps_the_socket),
        CASE(the_holder_may_do_everything_but_lock_again),
        CASE(waiters_are_served_in_order_and_a_dead_one_is_passed_over),
        CASE(queueing_behind_an_operation_is_no_time_out),
        CASE(a_power_cut_ends_another_clients_operation),
        CASE(a_restore_cancels_another_clients_operation),
        CASE(a_delete_ends_another_clients_operation),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
