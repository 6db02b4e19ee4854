/* Marks, and the life of a recording: its limits, its errors, and clients that die in it. */
#include "tests/client/rig.h"

#include <sys/mman.h>

#define END CUT(VNOR_CUT_NONE)

static const vnor_mark_list *marks_of(vnor_flash *flash) {
    vnor_mark_list *marks;
    assert_ok(vnor_get_marks(flash, &marks));
    return kept(marks);
}

static const vnor_recording_info *finished(uint64_t id) {
    vnor_recording_info *info;
    assert_ok(vnor_recording_finish(client, id, &info));
    return kept(info);
}

static void assert_end_is(uint64_t id, vnor_flash *flash) {
    vnor_flash *copy = copy_for(id);
    assert_ok(vnor_replay(copy, id, END, NULL));
    assert_memory_equal(peeked(copy, 0, CHIP_SIZE), peeked(flash, 0, CHIP_SIZE), CHIP_SIZE);
}

TEST(a_mark_is_one_line_of_text_on_a_chip_with_power) {
    vnor_flash *flash = SCRATCH(SKIP);
    char longest[VNOR_MAX_MARK_SIZE + 2] = "";
    memset(longest, 'x', VNOR_MAX_MARK_SIZE + 1);
    assert_fails(vnor_mark(flash, longest), VNOR_E_LIMIT, "at most 1024 bytes, not 1025");
    assert_fails(vnor_mark(flash, ""), VNOR_E_INVALID, "empty");
    assert_fails(vnor_mark(flash, "a\nb"), VNOR_E_INVALID, "one line");
    assert_fails(vnor_mark(flash, "a\r"), VNOR_E_INVALID, "one line");
    assert_fails(vnor_mark(flash, "caf\xE9"), VNOR_E_INVALID, "its byte 4");
    assert_fails(vnor_mark(flash, NULL), VNOR_E_INVALID, "text");
    assert_ok(vnor_mark(flash, longest + 1));
    assert_ok(vnor_mark(flash, " caf\xC3\xA9\t"));
    assert_ok(vnor_set_power(flash, false));
    assert_fails(vnor_mark(flash, "too late"), VNOR_E_POWER, "the power is off");
    const vnor_mark_list *marks = marks_of(flash);
    assert_int_equal(marks->count, 2);
    assert_string_equal(marks->items[0], longest + 1);
    assert_string_equal(marks->items[1], " caf\xC3\xA9\t");
    assert_ok(vnor_clear_marks(flash));
    assert_int_equal(marks_of(flash)->count, 0);
}

TEST(marks_have_a_limit_in_all_and_come_back_whole) {
    enum { SIZE = VNOR_MAX_MARK_SIZE, COUNT = VNOR_MAX_MARKS_SIZE / SIZE };
    vnor_flash *flash = SCRATCH(SKIP);
    char text[SIZE];
    for (unsigned i = 0; i < COUNT; i++) {
        snprintf(text, sizeof text, "%0*u", SIZE - 1, i);
        assert_ok(vnor_mark(flash, text));
    }
    assert_fails(vnor_mark(flash, "x"), VNOR_E_LIMIT, "64 MiB in all");
    const vnor_mark_list *marks = marks_of(flash);
    assert_int_equal(marks->count, COUNT);
    for (unsigned i = 0; i < COUNT; i++)
        assert_int_equal(strtoul(marks->items[i], NULL, 10), i);
}

TEST(a_restore_forgets_the_marks) {
    vnor_flash *flash = SCRATCH(SKIP);
    assert_ok(vnor_snapshot_save(flash, "s"));
    assert_ok(vnor_mark(flash, "one"));
    assert_ok(vnor_restore(flash, "s"));
    assert_int_equal(marks_of(flash)->count, 0);
}

TEST(a_long_recording_goes_through_its_file_and_gives_any_cut_in_any_order) {
    enum { WORDS = 40000, BULK = 5 * BLOCK_SIZE, START = BLOCK_AT(4) };
    vnor_flash *flash = STORED("boot", SKIP);
    uint8_t *data = (uint8_t *)some_bytes(2 * WORDS + BULK, 1);
    for (uint32_t i = 0; i < 2 * WORDS + BULK; i++)
        data[i] &= 0x7F; /* Each word is then an operation. */
    uint64_t id, loaded;
    assert_ok(vnor_record(flash, &id));
    for (uint32_t i = 0; i < 2 * WORDS; i += 2)
        assert_ok(driver_program(flash, (START + i) / 2, data[i] | data[i + 1] << 8));
    assert_ok(vnor_program(flash, START + 2 * WORDS, data + 2 * WORDS, BULK));
    assert_int_equal(finished(id)->operations, WORDS + BULK / 2);
    assert_true(peer_of(flash, getpid())->direct == !socket_only);

    int file = memfd_create("recording", 0);
    assert_ok(vnor_recording_save(client, id, file));
    assert_int_equal(lseek(file, 0, SEEK_CUR), finished(id)->size);
    lseek(file, 0, SEEK_SET);
    assert_ok(vnor_recording_load(client, file, &loaded));
    close(file);
    vnor_flash *copy = copy_for(loaded);
    for (uint64_t random = 1, round = 0; round < 12; round++) {
        uint32_t words = 1 + random_next(&random) % (WORDS + BULK / 2);
        assert_ok(vnor_replay(copy, loaded, CUT(VNOR_CUT_AFTER, words), NULL));
        assert_ok(vnor_verify(copy, START, data, 2 * words));
        assert_true(is_filled(copy, START + 2 * words, CHIP_SIZE - START - 2 * words, 0xFF));
        assert_ok(driver_program(copy, CHIP_SIZE / 2 - 1, 0));
        assert_ok(vnor_erase(copy, BLOCKS(4 + round % 3)));
    }
}

static void die(int signal) {
    (void)signal;
    raise(SIGKILL);
}

/* The last read's result cannot be stored, so the client dies in the middle of that call. */
static int die_in_a_call(void *name) {
    enum { PAGE = 65536 };
    vnor_flash *flash = open_anew(name, false);
    must(driver_program(flash, 0x100, 0x1234));
    must(driver_start_program(flash, 0x101, 0x5678));
    uint16_t *trap = mmap(NULL, PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    signal(SIGSEGV, die);
    return vnor_bus_read(flash, 0, trap);
}

TEST(a_recording_outlasts_a_client_that_dies_in_a_call) {
    vnor_flash *flash = STORED("boot", SKIP);
    uint64_t id;
    assert_ok(vnor_record(flash, &id));
    assert_int_equal(child_wait(child_start(die_in_a_call, "boot")), 128 + SIGKILL);
    assert_ok(vnor_program(flash, 0x400, "ab", 2));
    assert_int_equal(finished(id)->operations, 3);
    assert_memory_equal(peeked(flash, 0x200, 4), "\x34\x12\x78\x56", 4);
    assert_end_is(id, flash);
}

TEST(a_replay_undoes_what_a_check_that_died_in_a_call_has_done) {
    vnor_flash *flash = SCRATCH(SKIP);
    uint64_t id;
    assert_ok(vnor_record(flash, &id));
    finished(id);
    vnor_flash *copy = copy_for(id);
    for (int round = 0; round < 2; round++) {
        assert_ok(vnor_replay(copy, id, NULL, NULL));
        assert_true(is_filled(copy, 0, CHIP_SIZE, 0xFF));
        assert_int_equal(child_wait(child_start(die_in_a_call, (void *)vnor_flash_name(copy))),
                         128 + SIGKILL);
        assert_ok(vnor_wait_ready(copy));
        assert_ok(vnor_verify(copy, 0x200, "\x34\x12\x78\x56", 4));
    }
}

TEST(a_recording_may_begin_and_end_in_an_operation) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    uint64_t id;
    assert_ok(vnor_program(flash, BLOCK_AT(4), "old", 3));
    assert_ok(driver_start_erase(flash, BLOCK_AT(4) / 2));
    assert_ok(vnor_wait(flash, MS));
    assert_ok(vnor_record(flash, &id));
    assert_ok(vnor_program(flash, BLOCK_AT(4), "ab", 2));
    assert_ok(driver_start_program(flash, 0, 0));
    assert_int_equal(finished(id)->operations, 2);
    vnor_point_list *points;
    assert_ok(vnor_plan(client, id,
                        &(vnor_plan_options){sizeof(vnor_plan_options), .first_operation = 2},
                        &points));
    kept(points);
    assert_int_equal(points->count, 2);
    assert_string_equal(points->items[0]->id, "none");
    assert_string_equal(points->items[1]->id, "2:before");
    vnor_flash *copy = copy_for(id);
    assert_ok(vnor_replay(copy, id, points->items[1]->cut, NULL));
    assert_memory_equal(peeked(copy, BLOCK_AT(4), 3), "ab\xFF", 3);
}

TEST(each_misuse_of_a_recording_is_named) {
    vnor_flash *flash = SCRATCH(SKIP), *copy;
    vnor_point_list *points;
    uint64_t id, other;
    assert_ok(vnor_record(flash, &id));
    assert_fails(vnor_record(flash, &other), VNOR_E_STATE, "recorded already");
    assert_fails(vnor_plan(client, id, NULL, &points), VNOR_E_STATE, "not finished");
    assert_fails(vnor_recording_clone(client, id + 9, NULL, AS_SCRATCH, &copy), VNOR_E_NOT_FOUND,
                 "no recording");
    assert_ok(vnor_program(flash, 0, "ab", 2));
    finished(id);
    assert_fails(vnor_recording_save(client, id, -1), VNOR_E_STORAGE, "cannot write");
    assert_fails(vnor_recording_load(client, -1, &other), VNOR_E_STORAGE, "cannot read");
    assert_fails(vnor_replay(flash, id, CUT(VNOR_CUT_AFTER, 2), NULL), VNOR_E_RANGE, "has 1");
    assert_fails(vnor_replay(flash, id, CUT(VNOR_CUT_TIME), NULL), VNOR_E_INVALID, "not at a time");
    assert_memory_equal(peeked(flash, 0, 2), "ab", 2);
    assert_fails(vnor_replay(STORED("boot", SKIP), id, END, NULL), VNOR_E_STATE, "not a scratch");
    assert_fails(vnor_replay(SCRATCH(.seed = 1), id, END, NULL), VNOR_E_STATE, "settings");
    assert_ok(vnor_lock(flash, 0));
    assert_fails(vnor_replay(flash, id, END, NULL), VNOR_E_STATE, "bus is not free");
    assert_ok(vnor_recording_delete(client, id));
    assert_fails(vnor_recording_finish(client, id, NULL), VNOR_E_NOT_FOUND, "no recording");

    assert_ok(vnor_record(flash, &id));
    assert_ok(vnor_delete(client, vnor_flash_name(flash)));
    assert_fails(vnor_recording_finish(client, id, NULL), VNOR_E_CANCELLED, "has been deleted");
}

TEST(a_recording_ends_with_its_client) {
    vnor_flash *flash = STORED("boot", SKIP), *theirs;
    vnor_client *owner = daemon_connect(&vnord, socket_only);
    uint64_t id;
    assert_ok(vnor_open(owner, "boot", &theirs));
    assert_ok(vnor_record(theirs, &id));
    assert_ok(driver_program(flash, 0, 0));
    vnor_disconnect(owner);
    assert_fails(vnor_recording_finish(client, id, NULL), VNOR_E_NOT_FOUND, "no recording");
    assert_ok(vnor_record(flash, &id));
    assert_ok(driver_program(flash, 1, 0));
    assert_int_equal(finished(id)->operations, 1);
}

int main(void) {
    const struct CMUnitTest once[] = {
        CASE(a_mark_is_one_line_of_text_on_a_chip_with_power),
        CASE(marks_have_a_limit_in_all_and_come_back_whole),
        CASE(a_restore_forgets_the_marks),
        CASE(each_misuse_of_a_recording_is_named),
    };
    const struct CMUnitTest on_both_paths[] = {
        CASE(a_long_recording_goes_through_its_file_and_gives_any_cut_in_any_order),
        CASE(a_recording_outlasts_a_client_that_dies_in_a_call),
        CASE(a_replay_undoes_what_a_check_that_died_in_a_call_has_done),
        CASE(a_recording_may_begin_and_end_in_an_operation),
        CASE(a_recording_ends_with_its_client),
    };
    return RUN_ONCE(once) | RUN_ON_BOTH_PATHS(on_both_paths);
}
