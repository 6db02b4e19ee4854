/* Chips whose part came from a part file, and chips that move through descriptors. */
#include "lib/base/numbers.h"
#include "tests/store/fixture.h"
#include "tests/store/host.h"

#include <fcntl.h>

static const char *const parts[] = {CUSTOM_PART, MANY_BLOCKS_PART, LARGE_PART};

static void a_custom_part_comes_back_whole(void **state) {
    (void)state;
    reopen();
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        assert_ok(create_chip_of(parts[i], TEXT("chip%zu", i), i));
    reopen();
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        assert_chip_of_is(parts[i], TEXT("chip%zu", i), i);
    const struct part *part = &chip_named("chip0")->record->nv.config.part;
    assert_string_equal(part->name, "LV160");
    assert_true(part->info.is_custom && part->info.maker == 0xC2);
    assert_true(run_sql("SELECT count(*) FROM chips WHERE part LIKE 'name = LV160\nid = C2:2249\n%'"
                        " AND part NOT LIKE '%like%'"));
}

static void high_blocks_keep_their_wear_and_protection(void **state) {
    (void)state;
    const uint32_t blocks[] = {255, 256, 540, MAX_BLOCKS - 1, MAX_BLOCKS /* the Extended Block */};
    reopen();
    assert_ok(create_chip_of(MANY_BLOCKS_PART, "boot", 1));
    struct chip_copy *expected = used_copy(MANY_BLOCKS_PART, 1);
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        struct chip_block *block = &expected->record->blocks[blocks[i]];
        block->erases = blocks[i];
        block->is_protected ^= 1;
        chip_named("boot")->record->blocks[blocks[i]] = *block;
        assert_ok(save_chip(chip_named("boot")));
        reopen();
        assert_chip_equals(chip_named("boot"), expected);
    }
    assert_int_equal(run_sql("SELECT count(*) FROM blocks WHERE erases = position"),
                     COUNT_OF(blocks));
    free_copy(expected);
}

/* Returns a copy that reads a stored chip's two files. */
static struct chip_copy open_copy(const struct loaded_chip *chip) {
    const struct chip_config *config = &chip->record->nv.config;
    struct chip_copy copy = {.record = record_clone(chip->record), .file_count = 2};
    assert_ok(store_open_images(the.store, chip->stored, chip->memory, copy.files, &error));
    copy.cells = source_of_file(copy.files[0], 0, config_cells_size(config));
    copy.aux = source_of_file(copy.files[1], METADATA_AUX_OFFSET, config_aux_size(config));
    memcpy(&copy.counters, chip->memory->metadata.bytes + METADATA_COUNTERS_OFFSET,
           sizeof copy.counters);
    return copy;
}

static void save_streamed_snapshot(const char *name) {
    struct chip_copy copy = open_copy(chip_named(name));
    struct snapshot_entry entry = {.name = "one", .size = copy_snapshot(&copy).size};
    assert_ok(store_snapshot_save(the.store, chip_named(name)->stored, &entry, copy_snapshot(&copy),
                                  &error));
    copy_free(&copy);
}

static void a_snapshot_through_descriptors_equals_one_made_in_memory(void **state) {
    (void)state;
    reopen();
    size_t descriptors = open_descriptors();
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        assert_ok(create_chip_of(parts[i], "boot", i));
        save_streamed_snapshot("boot");
        struct bytes streamed = read_file(STATE "/snapshots/boot@one.snap");
        struct bytes in_memory = encode_loaded(chip_named("boot"));
        assert_true(same_bytes(streamed, in_memory));
        free(streamed.data), free(in_memory.data);

        struct source file;
        struct chip_copy copy = {0};
        assert_ok(store_snapshot_open(the.store, chip_named("boot")->stored, "one", &file, &error));
        assert_ok(copy_decode(file, &copy, &error));
        assert_ok(delete_chip("boot"));
        assert_ok(store_create(the.store, "clone", &copy, &the.chips[the.count++], &error));
        copy_free(&copy);
        close(file.file);
        reopen();
        assert_chip_of_is(parts[i], "clone", i);
        assert_ok(delete_chip("clone"));
    }
    assert_int_equal(open_descriptors(), descriptors);
}

/* The start of a recording lies partly in a file, and partly in memory. */
static void a_snapshot_may_pass_from_a_file_to_memory_anywhere(void **state) {
    (void)state;
    struct chip_copy *original = used_copy(MANY_BLOCKS_PART, 1);
    struct bytes bytes = encode(original);
    write_file("snapshot", bytes);
    int file = open("snapshot", O_RDONLY);
    const size_t splits[] = {
        0, 5, 500, MAX_ENCODED_RECORD, 300000, bytes.size - 300, bytes.size - 2, bytes.size};
    for (size_t i = 0; i < COUNT_OF(splits); i++) {
        struct source source = {file, 0, splits[i], bytes.data + splits[i], bytes.size - splits[i]};
        struct chip_copy copy = {0};
        assert_ok(copy_decode(source, &copy, &error));
        struct bytes again = encode(&copy);
        assert_true(same_bytes(again, bytes));
        free(again.data), copy_free(&copy);
    }
    close(file);
    free(bytes.data), free_copy(original);
}

static void a_source_that_is_cut_short_while_it_is_read_makes_no_chip(void **state) {
    (void)state;
    reopen();
    assert_ok(create_chip_of(MANY_BLOCKS_PART, "boot", 1));
    struct chip_copy copy = open_copy(chip_named("boot"));
    struct loaded_chip clone;
    assert_int_equal(truncate(STATE "/chips/boot.img", 100000), 0);
    assert_fails(store_create(the.store, "clone", &copy, &clone, &error), VNOR_E_STORAGE,
                 "could not read");
    assert_string_equal(listing(STATE "/chips"), "boot.img boot.side ");
    copy_free(&copy);
}

static void a_custom_part_joins_a_database_that_could_not_be_migrated(void **state) {
    (void)state;
    make_version_1_folder();
    host_break("pwrite64", ENOSPC);
    reopen();
    host_set_hook(NULL);
    assert_ok(create_chip_of(CUSTOM_PART, "data", 2));
    reopen();
    assert_int_equal(run_sql("PRAGMA user_version"), 3);
    assert_chip_is("boot", 1);
    assert_chip_of_is(CUSTOM_PART, "data", 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STORE_TEST(a_custom_part_comes_back_whole),
        STORE_TEST(high_blocks_keep_their_wear_and_protection),
        STORE_TEST(a_snapshot_through_descriptors_equals_one_made_in_memory),
        STORE_TEST(a_snapshot_may_pass_from_a_file_to_memory_anywhere),
        STORE_TEST(a_source_that_is_cut_short_while_it_is_read_makes_no_chip),
        STORE_TEST(a_custom_part_joins_a_database_that_could_not_be_migrated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
