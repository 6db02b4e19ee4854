/* The direct path: when it is taken, and that a mapping never gives stale data or does harm. */
#include "tests/client/rig.h"

#include <sqlite3.h>
#include <stdatomic.h>

static vnor_flash *attached(vnor_flash *flash) {
    bus_read(flash, 0);
    assert_true(peer_of(flash, getpid())->direct);
    return flash;
}

static bool takes_direct_path(bool option) {
    vnor_disconnect(client);
    client = daemon_connect(&vnord, option);
    vnor_flash *flash = SCRATCH(SKIP);
    assert_ok(driver_program(flash, 0, 0x1234));
    assert_int_equal(bus_read(flash, 0), 0x1234);
    return peer_of(flash, getpid())->direct;
}

TEST(the_direct_path_is_taken_unless_someone_turns_it_off) {
    assert_true(takes_direct_path(false));
    assert_false(takes_direct_path(true));
    setenv("VNOR_DIRECT", "0", 1);
    assert_false(takes_direct_path(false));
    unsetenv("VNOR_DIRECT");
    vnord.arguments[0] = "--no-direct";
    daemon_restart(&vnord, SIGTERM);
    assert_false(takes_direct_path(false));
}

TEST(cycles_reads_and_programs_need_no_daemon) {
    vnor_flash *flash = attached(STORED("boot", SKIP));
    char bytes[4];
    vnor_set_timeout(client, 1);
    child_stop(vnord.pid);
    assert_ok(driver_program(flash, 0, 'b' << 8 | 'a'));
    assert_ok(vnor_program(flash, 2, "cd", 2));
    assert_ok(vnor_read(flash, 0, bytes, 4));
    assert_memory_equal(bytes, "abcd", 4);
}

static void assert_cut_off_by(int signal) {
    vnor_flash *old = attached(STORED("boot", SKIP)), *new;
    vnor_flash *reader = open_beside(old), *writer = open_beside(old);
    uint16_t data = bus_read(reader, 0) & bus_read(writer, 0);
    daemon_restart(&vnord, signal);
    assert_ok(vnor_open(another_client(), "boot", &new));
    assert_ok(vnor_program(new, 0, "ab", 2));
    assert_fails(vnor_bus_read(old, 0, &data), VNOR_E_CONNECTION, "");
    assert_fails(vnor_read(reader, 0, &data, 2), VNOR_E_CONNECTION, "");
    assert_fails(vnor_program(writer, 2, "cd", 2), VNOR_E_CONNECTION, "");
    assert_memory_equal(peeked(new, 0, 4), "ab\377\377", 4);
}

TEST(a_stopped_daemon_cuts_its_clients_off) {
    assert_cut_off_by(SIGTERM);
}

TEST(a_killed_daemon_cuts_its_clients_off) {
    assert_cut_off_by(SIGKILL);
}

TEST(a_restore_under_an_attached_client_gives_it_the_new_state) {
    vnor_flash *flash = attached(STORED("boot", SKIP)), *harness = open_beside(flash);
    assert_ok(vnor_snapshot_save(harness, "blank"));
    for (uint16_t round = 0; round < 3; round++) {
        assert_ok(driver_program(flash, 0, round));
        assert_int_equal(bus_read(harness, 0), round);
        assert_ok(vnor_restore(harness, "blank"));
        assert_int_equal(bus_read(flash, 0), 0xFFFF);
    }
    vnor_close(harness);
    attached(flash);
}

TEST(a_scratch_chip_that_goes_with_its_owner_fails_an_attached_client) {
    vnor_flash *attached_client = open_beside(SCRATCH(SKIP));
    uint16_t data = bus_read(attached_client, 0);
    vnor_disconnect(client);
    client = NULL;
    assert_fails(vnor_bus_read(attached_client, 0, &data), VNOR_E_NOT_FOUND, "");
}

/* ---- A stray write in a client --------------------------------------------------------------- */

struct mapping {
    uint8_t *start;
    size_t size;
};

/* Returns this process's first mapping of the named file. Its size is 0 if there is none. */
static struct mapping mapping_of(const char *name) {
    struct mapping mapping = {0};
    FILE *maps = fopen("/proc/self/maps", "re");
    char line[512];
    void *start, *end;
    while (maps && !mapping.size && fgets(line, sizeof line, maps))
        if (strstr(line, name) && sscanf(line, "%p-%p", &start, &end) == 2)
            mapping = (struct mapping){start, (uint8_t *)end - (uint8_t *)start};
    if (maps)
        fclose(maps);
    return mapping;
}

TEST(closing_a_chip_unmaps_it) {
    vnor_flash *flash = attached(SCRATCH(SKIP));
    assert_int_not_equal(mapping_of("vnor-shared-state").size, 0);
    vnor_close(flash);
    assert_int_equal(mapping_of("vnor-shared-state").size, 0);
}

/* Depending on the seed, this writes all zeros, all ones, all random bytes, or a few bytes near the
 * start, where the chip is. Those few are the hardest to tell from a client's honest work. */
static void scribble(struct mapping shared, uint64_t seed) {
    uint32_t kind = seed % 8;
    if (kind < 2)
        memset(shared.start, kind ? 0xFF : 0, shared.size);
    for (size_t i = 0; kind == 2 && i < shared.size; i++)
        shared.start[i] = random_next(&seed);
    for (size_t i = 0; kind > 2 && i < 1U << (kind - 3); i++) {
        uint32_t at = random_next(&seed) % 384;
        shared.start[at] = random_next(&seed);
    }
}

/* The client goes on using the chip after its stray write. The calls may fail, but must return. */
static int scribble_and_go_on(void *seed) {
    vnor_client *own = daemon_connect(&vnord, false);
    vnor_flash *flash;
    vnor_info *info;
    uint16_t data;
    alarm(20);
    vnor_set_timeout(own, 5);
    must(vnor_open(own, "boot", &flash));
    must(vnor_bus_read(flash, 0, &data));
    struct mapping shared = mapping_of("vnor-shared-state");
    if (!shared.size)
        return 1;
    scribble(shared, *(uint64_t *)seed);
    vnor_bus_read(flash, 0, &data);
    vnor_get_info(flash, &info);
    vnor_peek(flash, 0, &data, 2);
    vnor_wait(flash, MS);
    return 0;
}

static void assert_database_is_sound(void) {
    char path[2 * DAEMON_PATH];
    snprintf(path, sizeof path, "%s/vnor.db", vnord.state);
    sqlite3 *database;
    sqlite3_stmt *check;
    assert_int_equal(sqlite3_open(path, &database), SQLITE_OK);
    assert_int_equal(sqlite3_prepare_v2(database, "PRAGMA integrity_check", -1, &check, NULL), 0);
    assert_int_equal(sqlite3_step(check), SQLITE_ROW);
    assert_string_equal(sqlite3_column_text(check, 0), "ok");
    sqlite3_finalize(check);
    sqlite3_close(database);
}

static void assert_records_are_whole(vnor_flash *flash) {
    const vnor_wear *wear = wear_of(flash);
    for (size_t i = 0; i < wear->block_count; i++) {
        assert_int_equal(wear->blocks[i]->erases, i == 4 ? 1234 : 0);
        assert_int_equal(wear->blocks[i]->is_protected, i == 2);
        assert_false(wear->blocks[i]->failed);
    }
    assert_int_equal(info_of(flash)->options->seed, 7);
}

static void withstand_garbage(vnor_clock clock) {
    vnor_disconnect(client);
    client = daemon_connect(&vnord, true);
    vnor_flash *flash = STORED("boot", .clock = clock, .seed = 7);
    assert_ok(vnor_set_erases(flash, BLOCKS(4), 1234));
    assert_ok(vnor_protect(flash, BLOCKS(2)));
    for (uint64_t seed = 0; seed < seed_count(64); seed++) {
        assert_ok(vnor_set_tracing(flash, seed & 8));
        pid_t scribbler = child_start(scribble_and_go_on, &seed);
        assert_int_equal(child_wait(scribbler), 0);
        UNTIL(!peer_of(flash, scribbler)) continue;
        findings_of(flash);
        assert_records_are_whole(flash);
        assert_ok(vnor_arm_cut(flash, CUT(.kind = VNOR_CUT_NONE)));
        assert_ok(vnor_set_power(flash, false));
        assert_ok(vnor_set_pin(flash, VNOR_PIN_RP, VNOR_LEVEL_HIGH));
        power_up(flash);
    }
    daemon_stop(&vnord, SIGTERM);
    assert_database_is_sound();
    daemon_start(&vnord);
    assert_ok(vnor_open(another_client(), "boot", &flash));
    assert_records_are_whole(flash);
    assert_ok(vnor_write(flash, 0, "ab", 2));
}

TEST(garbage_over_the_shared_state_harms_neither_daemon_nor_database) {
    withstand_garbage(VNOR_CLOCK_SKIP);
}

TEST(garbage_does_not_hang_a_chip_on_the_real_clock) {
    withstand_garbage(VNOR_CLOCK_REAL);
}

TEST(garbage_over_the_metadata_file_leaves_the_chip_whole_and_its_time_sane) {
    vnor_flash *flash = attached(STORED("boot", VIRTUAL));
    assert_ok(vnor_write(flash, 0, "ab", 2));
    uint64_t time_ns = time_of(flash);
    struct mapping metadata = mapping_of("boot.side");
    assert_int_not_equal(metadata.size, 0);
    for (size_t i = 0; i < metadata.size; i++)
        metadata.start[i] = 0x5A;
    assert_in_range(info_of(flash)->time_ns, time_ns, time_ns + MS);

    daemon_stop(&vnord, SIGTERM);
    daemon_start(&vnord);
    assert_ok(vnor_open(another_client(), "boot", &flash));
    assert_ok(vnor_verify(flash, 0, "ab", 2));
    assert_in_range(time_of(flash), time_ns, time_ns + MS);
}

TEST(garbage_costs_a_power_cycle_and_the_client_whose_erase_it_tears_is_told) {
    vnor_flash *scribbler = attached(STORED("boot", VIRTUAL)), *eraser, *bystander;
    vnor_client *over_socket = daemon_connect(&vnord, true), *idle = daemon_connect(&vnord, true);
    assert_ok(vnor_open(over_socket, "boot", &eraser));
    assert_ok(vnor_open(idle, "boot", &bystander));
    assert_ok(driver_start_erase(eraser, BLOCK_AT(4) / 2));
    assert_ok(vnor_wait(eraser, ERASE_NS / 2));
    scribble(mapping_of("vnor-shared-state"), 1);
    assert_int_equal(bus_read(bystander, 0), 0xFFFF);
    assert_fails(vnor_wait_ready(eraser), VNOR_E_POWER, "cycle the power");
    assert_ok(vnor_erase(eraser, BLOCKS(4)));
    assert_fails(vnor_program(scribbler, 0, "ab", 2), VNOR_E_POWER, "cycle the power");
    vnor_disconnect(over_socket);
    vnor_disconnect(idle);
    attached(scribbler);
}

/* ---- The spinlock ---- */

/* The spinlock follows the generation in struct shared_state. */
static _Atomic uint32_t *spinlock(void) {
    return (_Atomic uint32_t *)(mapping_of("vnor-shared-state").start + sizeof(uint64_t));
}

static int erase_over_socket(void *name) {
    alarm(20);
    return vnor_erase(open_anew(name, true), BLOCKS(4));
}

TEST(a_client_that_stops_just_after_reading_the_bus_owner_does_not_hang_a_job) {
    vnor_flash *flash = attached(STORED("boot", .speed = 2));
    uint32_t number = peer_of(flash, getpid())->client, nobody = 0;
    pid_t eraser = child_start(erase_over_socket, "boot");
    UNTIL(info_of(flash)->operations) continue;
    sleep_ns(MS);
    atomic_compare_exchange_strong(spinlock(), &nobody, number);
    assert_int_equal(child_wait(eraser), VNOR_OK);
}

static int read_for_ever(void *name) {
    vnor_flash *flash = open_anew(name, false);
    vnor_status status = VNOR_OK;
    for (uint16_t data; !status;)
        status = vnor_bus_read(flash, 0, &data);
    return status;
}

TEST(a_busy_client_does_not_time_out_another_that_only_waits) {
    vnor_flash *flash = STORED("boot", .clock = VNOR_CLOCK_REAL);
    pid_t reader = child_start(read_for_ever, "boot");
    UNTIL(peer_of(flash, reader) && peer_of(flash, reader)->direct) continue;
    vnor_set_timeout(client, 100);
    assert_ok(vnor_wait(flash, SECOND));
    assert_int_equal(child_kill(reader), 128 + SIGKILL);
}

/* Only the daemon can run the batch's wait, and the remaining steps are too many for the socket to
 * take at once. */
static int send_a_continuation(void *nothing) {
    (void)nothing;
    static vnor_step steps[VNOR_MAX_STEPS];
    for (size_t i = 0; i < LENGTH(steps); i++)
        steps[i].kind = i == 1 ? VNOR_STEP_WAIT_READY : VNOR_STEP_READ;
    vnor_flash *flash = open_anew("boot", false);
    must(vnor_bus_run(flash, steps, 1));
    raise(SIGSTOP);
    return vnor_bus_run(flash, steps, LENGTH(steps));
}

TEST(a_stop_finishes_an_erase_under_a_client_that_is_sending_the_rest_of_a_batch) {
    vnor_flash *flash = attached(STORED("boot", VIRTUAL));
    assert_ok(vnor_program(flash, BLOCK_AT(4), "ab", 2));
    assert_ok(driver_start_erase(flash, BLOCK_AT(4) / 2));
    pid_t child = child_start(send_a_continuation, NULL);
    child_wait_stopped(child);
    child_stop(vnord.pid);
    kill(child, SIGCONT);
    UNTIL(*spinlock()) continue;
    kill(vnord.pid, SIGTERM);
    kill(vnord.pid, SIGCONT);
    daemon_restart(&vnord, SIGTERM);
    assert_int_equal(child_wait(child), VNOR_E_CONNECTION);
    assert_ok(vnor_open(another_client(), "boot", &flash));
    assert_true(is_filled(flash, BLOCK_AT(4), BLOCK_SIZE, 0xFF));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(the_direct_path_is_taken_unless_someone_turns_it_off),
        CASE(cycles_reads_and_programs_need_no_daemon),
        CASE(a_stopped_daemon_cuts_its_clients_off),
        CASE(a_killed_daemon_cuts_its_clients_off),
        CASE(a_restore_under_an_attached_client_gives_it_the_new_state),
        CASE(a_scratch_chip_that_goes_with_its_owner_fails_an_attached_client),
        CASE(closing_a_chip_unmaps_it),
        CASE(garbage_over_the_shared_state_harms_neither_daemon_nor_database),
        CASE(garbage_does_not_hang_a_chip_on_the_real_clock),
        CASE(garbage_over_the_metadata_file_leaves_the_chip_whole_and_its_time_sane),
        CASE(garbage_costs_a_power_cycle_and_the_client_whose_erase_it_tears_is_told),
        CASE(a_client_that_stops_just_after_reading_the_bus_owner_does_not_hang_a_job),
        CASE(a_busy_client_does_not_time_out_another_that_only_waits),
        CASE(a_stop_finishes_an_erase_under_a_client_that_is_sending_the_rest_of_a_batch),
    };
    return RUN_ONCE(tests);
}
