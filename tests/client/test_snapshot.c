/* Snapshots, clones, export and import. */
#include "tests/client/rig.h"

#include <time.h>

#define COPY(...) (&(vnor_copy_options){.struct_size = sizeof(vnor_copy_options), __VA_ARGS__})

/* Returns a chip that uses every feature that a snapshot keeps. */
static vnor_flash *used_chip(void) {
    vnor_flash *flash = STORED("boot", SKIP, .seed = 7);
    assert_ok(vnor_erase(flash, BLOCKS(4)));
    assert_ok(driver_program(flash, 0, 0x1234));
    assert_ok(vnor_protect(flash, BLOCKS(2)));
    assert_ok(vnor_fault_add(flash, FAULT(.kind = VNOR_FAULT_ERASE, .offset = BLOCK_AT(9)), NULL));
    return flash;
}

static void assert_used(vnor_flash *flash) {
    assert_int_equal(bus_read(flash, 0), 0x1234);
    const vnor_wear *wear = wear_of(flash);
    assert_true(wear->blocks[4]->erases == 1 && wear->blocks[0]->erases == 0);
    assert_true(wear->blocks[2]->is_protected);
    assert_int_equal(info_of(flash)->options->seed, 7);
    assert_fails(vnor_erase(flash, BLOCKS(9)), VNOR_E_FAILED, "block 9");
}

static const vnor_snapshot_list *snapshots_of(vnor_flash *flash) {
    vnor_snapshot_list *list;
    assert_ok(vnor_get_snapshots(flash, &list));
    return kept(list);
}

static const vnor_bytes *exported(vnor_flash *flash, const char *snapshot) {
    vnor_bytes *file;
    assert_ok(vnor_export(flash, snapshot, &file));
    return kept(file);
}

TEST(restore_puts_everything_back_under_every_handle) {
    vnor_flash *flash = used_chip(), *other = open_beside(flash);
    assert_ok(vnor_snapshot_save(flash, "good"));
    assert_ok(vnor_unprotect(flash, BLOCKS(2)));
    assert_ok(vnor_fault_clear(flash, 0));
    assert_ok(vnor_erase_chip(flash));
    assert_ok(driver_command(other, 0x90));
    assert_ok(vnor_restore(flash, "good"));
    assert_used(other);
    assert_used(flash);
}

TEST(snapshots_are_listed_oldest_first_and_deleted_by_name) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    time_t start = time(NULL);
    assert_ok(vnor_snapshot_save(flash, "zero"));
    assert_ok(vnor_wait(flash, SECOND));
    assert_ok(vnor_snapshot_save(flash, "one"));
    assert_fails(vnor_snapshot_save(flash, "one"), VNOR_E_EXISTS, "one");
    assert_fails(vnor_snapshot_save(flash, "../one"), VNOR_E_INVALID, "name");

    const vnor_snapshot_list *list = snapshots_of(flash);
    assert_int_equal(list->count, 2);
    assert_string_equal(list->items[0]->name, "zero");
    assert_int_equal(list->items[1]->time_ns - list->items[0]->time_ns, SECOND);
    assert_in_range(list->items[0]->created, start, time(NULL) + 1);
    assert_int_equal(list->items[0]->size, exported(flash, "zero")->size);

    assert_ok(vnor_snapshot_delete(flash, "zero"));
    assert_int_equal(snapshots_of(flash)->count, 1);
    assert_fails(vnor_restore(flash, "zero"), VNOR_E_NOT_FOUND, "zero");
}

TEST(a_clone_starts_alike_and_goes_its_own_way) {
    vnor_flash *flash = used_chip(), *of_snapshot, *of_chip;
    assert_ok(vnor_snapshot_save(flash, "good"));
    assert_ok(driver_program(flash, 1, 0));
    assert_ok(vnor_clone(flash, "good", "copy", NULL, &of_snapshot));
    assert_ok(
        vnor_clone(flash, NULL, NULL, COPY(.scratch = true, .set_clock = true, VIRTUAL), &of_chip));
    assert_used(of_snapshot);
    assert_used(of_chip);
    assert_true(bus_read(of_snapshot, 1) == 0xFFFF && bus_read(of_chip, 1) == 0);
    assert_true(!info_of(of_snapshot)->scratch && info_of(of_chip)->scratch);
    assert_int_equal(info_of(of_snapshot)->options->clock, VNOR_CLOCK_SKIP);
    assert_int_equal(info_of(of_chip)->options->clock, VNOR_CLOCK_VIRTUAL);
    assert_ok(vnor_erase(of_chip, BLOCKS(0)));
    assert_used(flash);
}

TEST(an_exported_file_makes_the_same_chip) {
    const vnor_bytes *file = exported(used_chip(), NULL);
    vnor_flash *copy;
    assert_ok(vnor_import(client, "copy", file->data, file->size, NULL, &copy));
    assert_used(copy);
}

TEST(a_damaged_file_makes_no_chip) {
    const vnor_bytes *file = exported(used_chip(), NULL);
    assert_fails(vnor_import(client, "copy", file->data, file->size - 1, NULL, NULL),
                 VNOR_E_CORRUPT, "");
    ((uint8_t *)file->data)[file->size / 2] ^= 1;
    assert_fails(vnor_import(client, "copy", file->data, file->size, NULL, NULL), VNOR_E_CORRUPT,
                 "");
    assert_fails(vnor_delete(client, "copy"), VNOR_E_NOT_FOUND, "copy");
}

TEST(a_restored_chip_tears_the_same_way_again) {
    vnor_flash *flash = SCRATCH(SKIP, .timing = VNOR_TIMING_RANDOM);
    assert_ok(vnor_program(flash, 0, some_bytes(16 * KIB, 1), 16 * KIB));
    assert_ok(vnor_arm_cut(flash, CUT(.kind = VNOR_CUT_INSIDE, .operation = 1, .fraction = 0.6)));
    assert_ok(vnor_snapshot_save(flash, "armed"));
    assert_fails(driver_erase(flash, 0), VNOR_E_POWER, "");
    const uint8_t *torn = peeked(flash, 0, 16 * KIB);
    assert_ok(vnor_restore(flash, "armed"));
    assert_fails(driver_erase(flash, 0), VNOR_E_POWER, "");
    assert_memory_equal(peeked(flash, 0, 16 * KIB), torn, 16 * KIB);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(restore_puts_everything_back_under_every_handle),
        CASE(snapshots_are_listed_oldest_first_and_deleted_by_name),
        CASE(a_clone_starts_alike_and_goes_its_own_way),
        CASE(an_exported_file_makes_the_same_chip),
        CASE(a_damaged_file_makes_no_chip),
        CASE(a_restored_chip_tears_the_same_way_again),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
