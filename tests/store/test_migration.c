/* Starts on a folder of format version 1. scenarios.c also interrupts them at every system call.
 * Only SQLite writes with pwrite(), so breaking that call fills the database's disk. */
#include "tests/store/fixture.h"
#include "tests/store/host.h"

#include <zlib.h>

static void a_start_migrates_the_database_and_merges_an_old_overflow_entry(void **state) {
    (void)state;
    make_version_1_folder();
    reopen();
    assert_chip_is("boot", 1);
    close_opened(&the);
    assert_int_equal(run_sql("PRAGMA user_version"), 3);
    assert_int_equal(run_sql("SELECT max(erases) FROM blocks"), MAX_ERASES - 1);
    assert_int_equal(run_sql("SELECT count(*) FROM blocks, cuts WHERE weakness | tear | seed = 0"),
                     8);
}

static void without_room_the_old_database_is_served_and_new_fields_are_kept(void **state) {
    (void)state;
    make_version_1_folder();
    host_break("pwrite64", ENOSPC);
    reopen();
    assert_chip_is("boot", 1);
    chip_named("boot")->record->nv.cut.seed = 77;
    assert_ok(save_chip(chip_named("boot")));
    reopen(); /* The overflow file now has an entry of each version. */
    assert_int_equal(chip_named("boot")->record->nv.cut.seed, 77);

    host_set_hook(NULL);
    assert_ok(store_sync(the.store, &error));
    close_opened(&the);
    assert_int_equal(run_sql("PRAGMA user_version"), 3);
    assert_int_equal(run_sql("SELECT seed FROM cuts"), 77);
}

static void a_new_chip_migrates_what_the_start_could_not(void **state) {
    (void)state;
    make_version_1_folder();
    unlink(STATE "/vnor.overflow");
    host_break("pwrite64", ENOSPC);
    reopen();
    host_set_hook(NULL);
    assert_ok(create_chip("data", 2));
    reopen();
    assert_chip_is("data", 2);
}

static void an_overflow_entry_of_a_newer_version_is_refused_and_kept(void **state) {
    (void)state;
    make_version_1_folder();
    struct bytes slot = read_file(STATE "/vnor.overflow");
    slot.data[84] = RECORD_VERSION + 1;
    memcpy(slot.data, &(uint32_t){crc32_z(0, slot.data + 4, slot.size - 4)}, 4);
    write_file(STATE "/vnor.overflow", slot);
    assert_fails(open_and_load(&the, STATE, &error), VNOR_E_STORAGE,
                 "vnor.overflow has format version 4, newer");
    assert_int_equal(size_of(STATE "/vnor.overflow"), slot.size);
    free(slot.data);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STORE_TEST(a_start_migrates_the_database_and_merges_an_old_overflow_entry),
        STORE_TEST(without_room_the_old_database_is_served_and_new_fields_are_kept),
        STORE_TEST(a_new_chip_migrates_what_the_start_could_not),
        STORE_TEST(an_overflow_entry_of_a_newer_version_is_refused_and_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
