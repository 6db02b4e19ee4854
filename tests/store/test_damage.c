/* What the store makes of a state folder that something else has changed. */
#include "lib/base/numbers.h"
#include "tests/store/fixture.h"
#include "tests/store/host.h"

#include <ftw.h>
#include <zlib.h>

#define DATABASE STATE "/vnor.db"
#define IMAGE STATE "/chips/boot.img"
#define METADATA STATE "/chips/boot.side"

static void make_two_chips(void) {
    close_opened(&the);
    if (size_of(STATE) >= 0)
        remove_tree(STATE);
    reopen();
    assert_ok(create_chip("boot", 1));
    assert_ok(create_chip("data", 2));
    assert_ok(save_snapshot("boot", "one"));
    close_opened(&the);
}

static uint64_t folder_sum;

static int add_file(const char *path, const struct stat *found, int type) {
    (void)found;
    if (type == FTW_F && !strstr(path, "-shm")) {
        struct bytes bytes = read_file(path);
        folder_sum += splitmix64(crc32_z(0, (const uint8_t *)path, strlen(path)),
                                 crc32_z(0, bytes.data, bytes.size));
        free(bytes.data);
    }
    return 0;
}

static uint64_t sum_of_folder(void) {
    folder_sum = 0;
    assert_int_equal(ftw(STATE, add_file, 4), 0);
    return folder_sum;
}

static void assert_refused_untouched(const char *words) {
    uint64_t sum = sum_of_folder();
    assert_fails(open_and_load(&the, STATE, &error), VNOR_E_STORAGE, words);
    assert_says(&error, DATABASE);
    assert_int_equal(sum_of_folder(), sum);
}

static void a_folder_is_made_with_its_parents_and_for_its_user_alone(void **state) {
    (void)state;
    struct stat found;
    assert_ok(open_and_load(&the, "file:a?b/c//d/", &error));
    assert_int_equal(stat("file:a?b/c/d", &found), 0);
    assert_int_equal(found.st_mode & 0777, 0700);
    close_opened(&the);
    assert_string_equal(listing("file:a?b/c/d"),
                        "chips snapshots vnor.db vnor.db-wal vnor.overflow ");
}

static void a_folder_that_cannot_be_made_is_refused(void **state) {
    (void)state;
    write_text("file", "");
    assert_fails(open_and_load(&the, "file/state", &error), VNOR_E_STORAGE, "Not a directory");
    host_break("mkdir", EROFS);
    assert_fails(open_and_load(&the, "a/b", &error), VNOR_E_STORAGE, "a/b: Read-only file system");
    host_break("fsync", EIO);
    assert_fails(open_and_load(&the, "a/b", &error), VNOR_E_STORAGE, "Input/output error");
}

static void a_folder_has_one_daemon(void **state) {
    (void)state;
    struct store *second;
    reopen();
    assert_fails(store_open(STATE, &second, &error), VNOR_E_STORAGE, "in use by another vnord");
    assert_ok(create_chip("boot", 1));
}

static void a_lost_database_is_not_made_anew(void **state) {
    (void)state;
    make_two_chips();
    run_sql("PRAGMA application_id = 0; PRAGMA user_version = 0; PRAGMA writable_schema = 1;"
            "DELETE FROM sqlite_master");
    assert_refused_untouched("missing or empty");
    write_text(DATABASE "-wal", "a log that might yet be of use");
    write_text(DATABASE, "");
    assert_refused_untouched("missing or empty");
    unlink(DATABASE);
    assert_refused_untouched("missing or empty");
}

static void a_foreign_or_newer_database_is_refused(void **state) {
    (void)state;
    make_two_chips();
    run_sql("PRAGMA user_version = 4");
    assert_refused_untouched("format version 4, newer than this release's 3");
    run_sql("PRAGMA application_id = 7");
    assert_refused_untouched("is not vnor's");
    write_text(DATABASE, TEXT("%400s", "no database at all"));
    assert_refused_untouched("damaged");
}

static void a_refused_database_keeps_its_log(void **state) {
    (void)state;
    make_two_chips();
    reopen();
    run_sql("PRAGMA user_version = 4");
    host_break("fdatasync", EIO); /* so that the change stays in the log */
    close_opened(&the);
    host_set_hook(NULL);
    assert_true(size_of(DATABASE "-wal") > 0);
    assert_refused_untouched("newer");
}

static void damage_to_any_page_is_refused(void **state) {
    (void)state;
    make_two_chips();
    struct bytes whole = read_file(DATABASE);
    size_t page_size = run_sql("PRAGMA page_size");
    for (size_t offset = 0; offset < whole.size; offset += page_size) {
        write_file(DATABASE, whole);
        struct bytes damaged = read_file(DATABASE);
        memset(damaged.data + offset, 0xA5, page_size);
        write_file(DATABASE, damaged);
        assert_refused_untouched("damaged");
        write_file(DATABASE, (struct bytes){whole.data, offset + 2});
        assert_refused_untouched("damaged");
        free(damaged.data);
    }
    free(whole.data);
}

static void rows_that_could_name_other_files_are_refused(void **state) {
    (void)state;
    const char *changes[] = {
        "DROP TABLE cuts",
        "UPDATE chips SET name = '../boot' WHERE name = 'boot'",
        "INSERT INTO pending_files VALUES (1, 0, 0, '../../victim')",
        "INSERT INTO pending_files VALUES (1, 0, 3, 'boot')",
        "INSERT INTO pending_files VALUES (1, -1, 0, 'boot')",
    };
    write_text("victim.img", "precious");
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        make_two_chips();
        run_sql(changes[i]);
        assert_fails(open_and_load(&the, STATE, &error), VNOR_E_STORAGE, "vnor.db is damaged");
        assert_string_equal(listing(STATE "/chips"), "boot.img boot.side data.img data.side ");
    }
    assert_int_equal(size_of("victim.img"), strlen("precious"));

    make_two_chips();
    run_sql("UPDATE snapshots SET name = '../x'");
    reopen();
    assert_fails(delete_chip("boot"), VNOR_E_STORAGE, "not a valid snapshot name");
}

static void assert_only_boot_is_broken(const char *words) {
    const char *files = TEXT("%s", listing(STATE "/chips"));
    reopen();
    assert_null(chip_named("boot")->memory);
    assert_int_equal(chip_named("boot")->problem.status, VNOR_E_STORAGE);
    assert_says(&chip_named("boot")->problem, words);
    assert_chip_is("data", 2);
    assert_string_equal(listing(STATE "/chips"), files);
}

static void assert_replacement_repairs(void) {
    assert_ok(replace_chip("boot", 3));
    reopen();
    assert_chip_is("boot", 3);
    assert_string_equal(listing(STATE "/snapshots"), "boot@one.snap ");
}

static void a_bad_record_breaks_only_its_chip(void **state) {
    (void)state;
    const char *changes[] = {
        "UPDATE chips SET part = 'M29F999' WHERE id = 1",
        "UPDATE chips SET width = 264 WHERE id = 1",
        "UPDATE chips SET width = 9 WHERE id = 1",
        "UPDATE blocks SET erases = 'many' WHERE chip = 1",
        "UPDATE blocks SET erases = -1 WHERE chip = 1",
        "DELETE FROM blocks WHERE chip = 1 AND position = 3",
        "DELETE FROM blocks WHERE chip = 1 AND position = 7",
        "UPDATE faults SET offset = 1000000 WHERE chip = 1",
        "INSERT INTO cuts VALUES (1, 1, 1, 1, 0, 0, 0, 0)",
        "UPDATE cuts SET tear = 9 WHERE chip = 1",
        "UPDATE blocks SET weakness = 1 WHERE chip = 1",
    };
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        make_two_chips();
        run_sql(changes[i]);
        assert_only_boot_is_broken("its record in state/vnor.db is damaged");
        const struct chip_record *record = chip_named("boot")->record;
        assert_int_equal(record ? record->nv.config.width : 0,
                         strstr(changes[i], "UPDATE chips") ? 0 : 8);
        assert_true(!record || (record->blocks[0].erases | record->nv.fault_count) == 0);
        assert_replacement_repairs();
    }
}

static void a_bad_part_file_breaks_only_its_chip_and_loses_nothing(void **state) {
    (void)state;
    const struct {
        const char *value, *words;
    } cases[] = {
        {"replace(part, 'name =', 'game =')", "line 1 of the part file: unknown key 'game'"},
        {"replace(part, '2048x256', '4096x256')", "its part cannot be read: line 3"},
        {"replace(part, '2048x256', '1024x512')", "its blocks make no sense"},
        {"substr(part, 1, 25)", "its part cannot be read"},
        {"'MANY'", "its part is not known"},
        {"''", "its part is not known"},
        {"zeroblob(100000)", "its part is not known"},
        {"part || hex(zeroblob(100000))", "the line is too long"},
    };
    reopen();
    assert_ok(create_chip_of(MANY_BLOCKS_PART, "boot", 1));
    assert_ok(create_chip("data", 2));
    assert_ok(save_snapshot("boot", "one"));
    run_sql("CREATE TABLE intact AS SELECT part FROM chips WHERE id = 1");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        run_sql(TEXT("UPDATE chips SET part = %s WHERE id = 1", cases[i].value));
        assert_only_boot_is_broken("its record in state/vnor.db is damaged");
        assert_says(&chip_named("boot")->problem, cases[i].words);
        assert_ok(store_sync(the.store, &error));
        run_sql("UPDATE chips SET part = (SELECT part FROM intact) WHERE id = 1");
        reopen();
        assert_chip_of_is(MANY_BLOCKS_PART, "boot", 1);
    }
    run_sql("UPDATE chips SET part = 'name = ?\n' WHERE id = 1");
    assert_only_boot_is_broken("its part cannot be read");
    assert_replacement_repairs();
}

static void a_bad_file_breaks_only_its_chip(void **state) {
    (void)state;
    const char *files[] = {IMAGE, METADATA};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        make_two_chips();
        for (off_t size = size_of(files[i]) + 1; size > 0; size /= 1000) {
            assert_int_equal(truncate(files[i], size), 0);
            assert_only_boot_is_broken(
                TEXT("%s has the wrong size: %d bytes", files[i], (int)size));
            assert_int_equal(size_of(files[i]), size);
        }
        unlink(files[i]);
        assert_only_boot_is_broken(TEXT("%s is missing", files[i]));
        assert_int_equal(mkfifo(files[i], 0600), 0);
        assert_only_boot_is_broken(files[i]);
        assert_replacement_repairs();
    }
    write_text(METADATA, TEXT("%64s", ""));
    assert_only_boot_is_broken("boot.side is damaged, or from a newer release");
}

static void a_broken_chip_can_be_deleted(void **state) {
    (void)state;
    make_two_chips();
    unlink(METADATA);
    unlink(IMAGE);
    mkdir(IMAGE, 0700);
    assert_only_boot_is_broken("Is a directory");
    assert_fails(replace_chip("boot", 3), VNOR_E_EXISTS, "in the way");
    assert_ok(delete_chip("boot"));
    reopen();
    assert_int_equal(the.count, 1);
    assert_string_equal(listing(STATE "/chips"), "boot.img data.img data.side ");
    assert_string_equal(listing(STATE "/snapshots"), "");
}

static void assert_sync_and_share_fail(const char *words) {
    const struct loaded_chip *chip = chip_named("boot");
    int descriptors[2] = {-1, -1};
    size_t open_before = open_descriptors();
    assert_fails(store_sync_chip(the.store, chip->stored, chip->memory, &error), VNOR_E_STORAGE,
                 words);
    assert_fails(store_check_chip(the.store, chip->stored, chip->memory, &error), VNOR_E_STORAGE,
                 words);
    assert_fails(store_share(the.store, chip->stored, chip->memory, descriptors, &error),
                 VNOR_E_STORAGE, words);
    assert_int_equal(open_descriptors(), open_before);
    /* The caller would close a number that is left here, perhaps after it has been reused. */
    assert_int_equal(descriptors[0], -1);
    assert_int_equal(descriptors[1], -1);
}

static void a_file_changed_while_in_use_is_noticed(void **state) {
    (void)state;
    make_two_chips();
    reopen();
    assert_int_equal(truncate(METADATA, 1), 0);
    assert_sync_and_share_fail("boot.side has the wrong size");
    assert_int_equal(rename(STATE "/chips/data.img", IMAGE), 0);
    assert_sync_and_share_fail("boot.img was replaced while in use");
    unlink(IMAGE);
    assert_sync_and_share_fail("boot.img is missing");
}

static void a_failed_sync_is_not_taken_for_a_lost_file(void **state) {
    (void)state;
    make_two_chips();
    reopen();
    host_break("renameat", EIO);
    assert_ok(replace_chip("boot", 3));
    const struct loaded_chip *chip = chip_named("boot");
    assert_fails(store_sync_chip(the.store, chip->stored, chip->memory, &error), VNOR_E_STORAGE,
                 "could not put in place state/chips/boot.img");
    assert_ok(store_check_chip(the.store, chip->stored, chip->memory, &error));
    host_break("msync", EIO);
    assert_fails(store_sync_chip(the.store, chip->stored, chip->memory, &error), VNOR_E_STORAGE,
                 "could not sync state/chips/boot.img");
    assert_ok(store_check_chip(the.store, chip->stored, chip->memory, &error));
}

static void holes_in_an_image_are_filled(void **state) {
    (void)state;
    make_two_chips();
    off_t size = size_of(IMAGE);
    assert_int_equal(truncate(IMAGE, 0) | truncate(IMAGE, size), 0);
    host_break("posix_fallocate", ENOSPC);
    assert_only_boot_is_broken("boot.img: No space left on device");
    host_set_hook(NULL);
    reopen();
    struct stat found;
    assert_int_equal(stat(IMAGE, &found), 0);
    assert_true(found.st_blocks * S_BLKSIZE >= size);
}

static void a_start_leaves_other_files_alone(void **state) {
    (void)state;
    make_two_chips();
    write_text(STATE "/chips/orphan.img", "precious");
    write_text(STATE "/chips/boot.img.new", "precious");
    write_text(STATE "/chips/.new.img", "half-written");
    write_text(STATE "/snapshots/boot@mine.snap", "precious");
    reopen();
    assert_string_equal(listing(STATE "/chips"),
                        "boot.img boot.img.new boot.side data.img data.side orphan.img ");
    assert_fails(save_snapshot("boot", "mine"), VNOR_E_EXISTS, "in the way");
    assert_ok(delete_chip("boot"));
    assert_string_equal(listing(STATE "/snapshots"), "boot@mine.snap ");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STORE_TEST(a_folder_is_made_with_its_parents_and_for_its_user_alone),
        STORE_TEST(a_folder_that_cannot_be_made_is_refused),
        STORE_TEST(a_folder_has_one_daemon),
        STORE_TEST(a_lost_database_is_not_made_anew),
        STORE_TEST(a_foreign_or_newer_database_is_refused),
        STORE_TEST(a_refused_database_keeps_its_log),
        STORE_TEST(damage_to_any_page_is_refused),
        STORE_TEST(rows_that_could_name_other_files_are_refused),
        STORE_TEST(a_bad_record_breaks_only_its_chip),
        STORE_TEST(a_bad_part_file_breaks_only_its_chip_and_loses_nothing),
        STORE_TEST(a_bad_file_breaks_only_its_chip),
        STORE_TEST(a_broken_chip_can_be_deleted),
        STORE_TEST(a_file_changed_while_in_use_is_noticed),
        STORE_TEST(a_failed_sync_is_not_taken_for_a_lost_file),
        STORE_TEST(holes_in_an_image_are_filled),
        STORE_TEST(a_start_leaves_other_files_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
