/* Direct clients that die, stop or jump away inside a call. A buffer that cannot be touched raises
 * SIGSEGV there, and the handler decides what becomes of the client. */
#include "tests/client/rig.h"

#include <stdatomic.h>
#include <sys/mman.h>

enum { PAGE = 65536 };

static uint8_t *trap;
static sigjmp_buf way_out;
static atomic_bool *may_go_on;

static void open_trap(void) {
    mprotect(trap, PAGE, PROT_READ | PROT_WRITE);
}

static void die(int signal) {
    (void)signal;
    raise(SIGKILL);
}

static void stop(int signal) {
    (void)signal;
    raise(SIGSTOP);
    open_trap();
}

static void jump(int signal) {
    (void)signal;
    siglongjmp(way_out, 1);
}

/* To the daemon this looks just like a client that has jumped away. */
static void doze(int signal) {
    (void)signal;
    raise(SIGSTOP);
    UNTIL(*may_go_on) continue;
    open_trap();
}

static vnor_flash *open_with_trap(void (*handler)(int)) {
    vnor_flash *flash = open_anew("boot", false);
    must(vnor_bus_read(flash, 0, &(uint16_t){0})); /* The first cycle attaches. */
    trap = mmap(NULL, PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = handler}, NULL);
    return flash;
}

static pid_t start_stopped(int (*work)(void *context)) {
    pid_t child = child_start(work, NULL);
    child_wait_stopped(child);
    return child;
}

/* ---- Dying ----------------------------------------------------------------------------------- */

static int die_in_a_read(void *nothing) {
    (void)nothing;
    vnor_flash *flash = open_with_trap(die);
    return vnor_bus_read(flash, 0, (uint16_t *)trap);
}

TEST(a_death_in_a_read_leaves_anothers_erase_running) {
    vnor_flash *flash = STORED("boot", VIRTUAL);
    assert_ok(vnor_program(flash, BLOCK_AT(4), "ab", 2));
    assert_ok(driver_start_erase(flash, BLOCK_AT(4) / 2));
    assert_ok(vnor_wait(flash, ERASE_NS / 2));
    assert_int_equal(child_wait(child_start(die_in_a_read, NULL)), 128 + SIGKILL);
    assert_true(bus_read(flash, 0) != bus_read(flash, 0));
    assert_ok(vnor_wait_ready(flash));
    assert_true(is_filled(flash, BLOCK_AT(4), BLOCK_SIZE, 0xFF));
}

TEST(a_death_in_a_read_leaves_anothers_command_and_mode_alone) {
    vnor_flash *flash = STORED("boot", SKIP);
    assert_ok(driver_command(flash, 0x20));
    assert_ok(vnor_bus_write(flash, 0, 0xA0));
    assert_int_equal(child_wait(child_start(die_in_a_read, NULL)), 128 + SIGKILL);
    assert_ok(vnor_bus_write(flash, 0, 0x1234));
    assert_ok(driver_poll(flash, 0));
    assert_int_equal(bus_read(flash, 0), 0x1234);
    assert_string_equal(info_of(flash)->mode, "Unlock Bypass");
}

/* ---- Stopping -------------------------------------------------------------------------------- */

static int stop_in_a_read(void *nothing) {
    (void)nothing;
    vnor_flash *flash = open_with_trap(stop);
    return vnor_bus_read(flash, 0, (uint16_t *)trap);
}

static int make_a_mistake_and_stop(void *nothing) {
    (void)nothing;
    vnor_flash *flash = open_with_trap(stop);
    must(driver_program(flash, 0, 0x1234));
    must(vnor_bus_write(flash, 0, 0x77));
    return vnor_bus_read(flash, 0, (uint16_t *)trap);
}

TEST(a_chip_can_be_inspected_while_a_client_is_stopped_in_a_call) {
    vnor_flash *flash = STORED("boot", SKIP), *copy;
    vnor_fault_list *faults;
    vnor_bytes *file;
    pid_t child = start_stopped(make_a_mistake_and_stop);
    assert_true(peer_of(flash, child)->holds_bus);
    assert_memory_equal(peeked(flash, 0, 2), "\x34\x12", 2);
    assert_int_equal(findings_of(flash)->count, 1);
    assert_in_range(wear_of(flash)->time_ns, PROGRAM_NS, MS);
    assert_true(is_ready(flash) && time_of(flash) == wear_of(flash)->time_ns);
    assert_ok(vnor_get_faults(flash, &faults));
    vnor_free(faults);
    assert_ok(vnor_snapshot_save(flash, "stopped"));
    assert_ok(vnor_export(flash, NULL, &file));
    kept(file);
    assert_ok(vnor_import(client, "copy", file->data, file->size, NULL, &copy));
    assert_int_equal(info_of(copy)->operations, 1);
    assert_int_equal(bus_read(copy, 0), 0x1234);

    kill(child, SIGCONT);
    assert_int_equal(child_wait(child), VNOR_OK);
    assert_int_equal(findings_of(flash)->count, 1);
}

TEST(a_stopped_client_keeps_the_chip_however_long_others_wait) {
    vnor_flash *flash = STORED("boot", SKIP);
    pid_t child = start_stopped(stop_in_a_read);
    assert_fails(vnor_lock(flash, 2600), VNOR_E_TIMEOUT, "stopped inside a call");
    kill(child, SIGCONT);
    assert_int_equal(child_wait(child), VNOR_OK);
}

static int send_half_a_program_and_stop(void *nothing) {
    (void)nothing;
    must(driver_command(open_anew("boot", false), 0xA0));
    return raise(SIGSTOP);
}

static int open_and_stop(void *nothing) {
    (void)nothing;
    open_anew("boot", false);
    return raise(SIGSTOP);
}

TEST(two_deaths_beside_a_stopped_client_leave_no_half_command) {
    vnor_flash *flash = STORED("boot", SKIP);
    pid_t sender = start_stopped(send_half_a_program_and_stop), idle = start_stopped(open_and_stop);
    pid_t stopped = start_stopped(stop_in_a_read);
    child_kill(sender);
    UNTIL(!peer_of(flash, sender)) continue;
    child_kill(idle);
    UNTIL(!peer_of(flash, idle)) continue;
    kill(stopped, SIGCONT);
    assert_ok(vnor_lock(flash, 20000));
    assert_ok(driver_program(flash, BLOCK_AT(4) / 2, 0x1234));
    assert_int_equal(bus_read(flash, BLOCK_AT(4) / 2), 0x1234);
    assert_true(is_filled(flash, 0, BLOCK_AT(4), 0xFF));
    assert_int_equal(child_wait(stopped), VNOR_OK);
}

/* ---- Jumping away ---------------------------------------------------------------------------- */

static int jump_and_go_on(void *nothing) {
    (void)nothing;
    static vnor_flash *flash;
    flash = open_with_trap(jump);
    if (!sigsetjmp(way_out, 1))
        return vnor_read(flash, 0, trap, 2) + 1;
    return driver_program(flash, 0, 0x1234);
}

TEST(a_client_that_jumps_out_of_a_call_can_make_the_next) {
    vnor_flash *flash = STORED("boot", SKIP);
    assert_int_equal(child_wait(child_start(jump_and_go_on, NULL)), VNOR_OK);
    assert_int_equal(bus_read(flash, 0), 0x1234);
    assert_null(daemon_log_find(&vnord, "abandoned"));
}

static void jump_at_progress(void *context, uint64_t done, uint64_t total) {
    (void)context, (void)done, (void)total;
    siglongjmp(way_out, 1);
}

TEST(after_a_jump_out_of_a_request_the_next_call_sends_nothing_and_frees_the_lock) {
    static vnor_flash *flash, *jumper;
    flash = STORED("boot", .clock = VNOR_CLOCK_REAL);
    vnor_client *own = another_client();
    assert_ok(vnor_open(own, "boot", &jumper));
    assert_ok(vnor_lock(jumper, 0));
    vnor_set_progress(own, jump_at_progress, NULL);
    if (!sigsetjmp(way_out, 1))
        vnor_wait(jumper, 60 * SECOND);
    assert_fails(vnor_program(jumper, 0, "ab", 2), VNOR_E_CONNECTION, "longjmp");
    assert_ok(vnor_lock(flash, 20000));
    assert_true(is_filled(flash, 0, 2, 0xFF));
}

static int jump_and_sleep(void *nothing) {
    (void)nothing;
    static vnor_flash *flash;
    flash = open_with_trap(jump);
    if (!sigsetjmp(way_out, 1))
        return vnor_read(flash, 0, trap, 2) + 1;
    raise(SIGSTOP);
    UNTIL(*may_go_on) continue;
    return vnor_verify(flash, 0, "ab", 2);
}

/* The trap's zeros are the data, so the call would clear the first bytes as it goes on. */
static int doze_in_a_program(void *nothing) {
    (void)nothing;
    vnor_flash *flash = open_with_trap(doze);
    vnor_status status = vnor_program(flash, 0, trap, 64);
    return strstr(vnor_last_error(), "stood still") && !vnor_verify(flash, 0, "ab", 2) ? status : 0;
}

static void write_beside(int (*absent)(void *), vnor_flash *flash, vnor_status its_status) {
    may_go_on = shared_memory(sizeof *may_go_on);
    assert_ok(vnor_load(flash, BLOCK_AT(4), "kept", 4));
    assert_ok(vnor_set_erases(flash, BLOCKS(4), 7));
    pid_t child = start_stopped(absent);
    kill(child, SIGCONT);
    assert_ok(vnor_write(flash, 0, "ab", 2));
    *may_go_on = true;
    assert_int_equal(child_wait(child), its_status);
    assert_memory_equal(peeked(flash, 0, 4), "ab\377\377", 4);
    assert_memory_equal(peeked(flash, BLOCK_AT(4), 4), "kept", 4);
}

TEST(a_client_that_jumps_out_of_a_call_does_not_keep_the_chip) {
    write_beside(jump_and_sleep, STORED("boot", SKIP), VNOR_OK);
}

TEST(a_call_that_goes_on_after_its_eviction_fails_and_cannot_reach_the_files) {
    vnor_flash *flash = STORED("boot", SKIP);
    write_beside(doze_in_a_program, flash, VNOR_E_CANCELLED);
    daemon_restart(&vnord, SIGKILL);
    assert_ok(vnor_open(another_client(), "boot", &flash));
    assert_ok(vnor_verify(flash, 0, "ab\377\377", 4));
    assert_int_equal(wear_of(flash)->blocks[4]->erases, 7);
}

TEST(nor_can_it_reach_a_scratch_chip) {
    vnor_flash *flash;
    assert_ok(vnor_create_scratch(client, "boot", &OPTIONS(.part = "M29F800DB", SKIP), &flash));
    write_beside(doze_in_a_program, flash, VNOR_E_CANCELLED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(a_death_in_a_read_leaves_anothers_erase_running),
        CASE(a_death_in_a_read_leaves_anothers_command_and_mode_alone),
        CASE(a_chip_can_be_inspected_while_a_client_is_stopped_in_a_call),
        CASE(a_stopped_client_keeps_the_chip_however_long_others_wait),
        CASE(two_deaths_beside_a_stopped_client_leave_no_half_command),
        CASE(a_client_that_jumps_out_of_a_call_can_make_the_next),
        CASE(after_a_jump_out_of_a_request_the_next_call_sends_nothing_and_frees_the_lock),
        CASE(a_client_that_jumps_out_of_a_call_does_not_keep_the_chip),
        CASE(a_call_that_goes_on_after_its_eviction_fails_and_cannot_reach_the_files),
        CASE(nor_can_it_reach_a_scratch_chip),
    };
    return RUN_ONCE(tests);
}
