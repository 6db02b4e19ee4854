/* Making, opening, describing and deleting chips. */
#include "tests/client/rig.h"

TEST(a_new_chip_is_blank_and_ready_with_its_defaults_filled_in) {
    vnor_flash *flash = STORED("boot", .part = "m29f800db", VIRTUAL);
    assert_string_equal(vnor_flash_name(flash), "boot");
    assert_ptr_equal(vnor_flash_part(flash), vnor_part_find("M29F800DB"));
    assert_true(is_filled(flash, 0, CHIP_SIZE, 0xFF));

    const vnor_info *info = info_of(flash);
    assert_string_equal(info->options->part, "M29F800DB");
    assert_string_equal(info->mode, "Read");
    assert_int_equal(info->size, CHIP_SIZE);
    assert_int_equal(info->width, 16);
    assert_int_equal(info->supply_mv, 5000);
    assert_int_equal(info->options->grade_ns, CYCLE_NS);
    assert_int_equal(info->options->endurance, 100000);
    assert_true(info->powered && info->ready && !info->scratch && !info->tracing);
    assert_true(!info->problem && !info->cut && !info->findings && !info->operations);
}

TEST(a_chip_keeps_the_options_that_it_was_given) {
    const vnor_options *options =
        info_of(SCRATCH(.part = "M29F400BT", .width = 8, .speed = 2.5, .timing = VNOR_TIMING_MAX,
                        .grade_ns = 90, .seed = UINT64_MAX, .endurance = 50, .unstable = true,
                        .decode = VNOR_DECODE_LENIENT, .maker = 1, .device = 0xAB,
                        .silent_overwrite = true))
            ->options;
    assert_true(options->width == 8 && options->speed == 2.5 && options->grade_ns == 90);
    assert_true(options->timing == VNOR_TIMING_MAX && options->decode == VNOR_DECODE_LENIENT);
    assert_true(options->seed == UINT64_MAX && options->endurance == 50);
    assert_true(options->maker == 1 && options->device == 0xAB);
    assert_true(options->unstable && options->silent_overwrite);
}

TEST(a_chip_that_cannot_be_is_refused) {
    const vnor_options *good = &OPTIONS(.part = "M29F010B");
    vnor_flash *flash = STORED("boot", SKIP);
    assert_fails(vnor_create(client, "boot", good, &flash), VNOR_E_EXISTS, "boot");
    assert_null(flash);
    assert_fails(vnor_create_scratch(client, "boot", good, NULL), VNOR_E_EXISTS, "boot");
    assert_fails(vnor_create(client, "a/b", good, NULL), VNOR_E_INVALID, "name");
    assert_fails(vnor_create(client, "", good, NULL), VNOR_E_INVALID, "name");
    assert_fails(vnor_create(client, "a", &OPTIONS(.part = "M29F800D8"), NULL), VNOR_E_NOT_FOUND,
                 "M29F800D");
    assert_int_not_equal(vnor_create(client, "a", &OPTIONS(.part = "M29F010B", .width = 16), NULL),
                         VNOR_OK);
    assert_fails(vnor_create(client, "a", &OPTIONS(.part = "M29F010B", .clock = 9), NULL),
                 VNOR_E_INVALID, "clock");
    assert_fails(vnor_open(client, "a", &flash), VNOR_E_NOT_FOUND, "a");
}

TEST(a_chip_without_a_name_is_that_of_the_environment) {
    STORED("flash", SKIP);
    STORED("other", SKIP);
    vnor_flash *flash;
    assert_ok(vnor_open(client, NULL, &flash));
    assert_string_equal(vnor_flash_name(flash), "flash");
    setenv("VNOR_CHIP", "other", 1);
    assert_ok(vnor_open(client, NULL, &flash));
    assert_string_equal(vnor_flash_name(flash), "other");
}

TEST(chips_are_listed_by_name_and_the_list_outlives_its_client) {
    assert_ok(vnor_create(client, "zeta", &OPTIONS(.part = "M29F010B"), NULL));
    assert_ok(vnor_create_scratch(client, "alpha", &OPTIONS(.part = "M29F200FT"), NULL));
    vnor_info_list *list;
    vnor_client *other = daemon_connect(&vnord, socket_only);
    assert_ok(vnor_list(other, &list));
    vnor_disconnect(other);
    kept(list);
    assert_int_equal(list->count, 2);
    assert_string_equal(list->items[0]->name, "alpha");
    assert_string_equal(list->items[1]->options->part, "M29F010B");
    assert_true(list->items[0]->scratch && !list->items[1]->scratch);
    assert_int_equal(list->items[1]->peer_count, 0);
}

TEST(info_shows_who_has_the_chip_open) {
    vnor_flash *flash = SCRATCH(SKIP), *other = open_beside(flash);
    const vnor_info *info = info_of(flash);
    assert_int_equal(info->peer_count, 2);
    assert_int_equal(info->peers[0]->pid, getpid());
    assert_string_equal(info->peers[0]->program, "test_client_flash");
    assert_int_not_equal(info->peers[0]->client, info->peers[1]->client);
    vnor_close(other);
    assert_int_equal(info_of(flash)->peer_count, 1);
}

TEST(a_deleted_chip_fails_its_handles_even_when_its_name_comes_back) {
    vnor_flash *old = STORED("boot", SKIP);
    uint16_t data = bus_read(old, 0);
    assert_ok(vnor_delete(another_client(), "boot"));
    vnor_flash *new = STORED("boot", SKIP);
    vnor_subscription *subscription;
    assert_fails(vnor_bus_read(old, 0, &data), VNOR_E_NOT_FOUND, "boot");
    assert_fails(vnor_read(old, 0, &data, 2), VNOR_E_NOT_FOUND, "boot");
    assert_fails(vnor_program(old, 0, "ab", 2), VNOR_E_NOT_FOUND, "boot");
    assert_fails(vnor_subscribe(old, false, &subscription), VNOR_E_NOT_FOUND, "boot");
    assert_int_equal(bus_read(new, 0), 0xFFFF);
}

TEST(what_was_acknowledged_survives_a_killed_daemon) {
    vnor_flash *flash = STORED("boot", SKIP);
    assert_ok(driver_erase(flash, BLOCK_AT(5) / 2));
    assert_ok(driver_program(flash, BLOCK_AT(5) / 2, 0x1234));
    assert_ok(vnor_program(flash, 0, some_bytes(5000, 1), 5000));
    assert_ok(vnor_protect(flash, BLOCKS(2)));
    daemon_restart(&vnord, SIGKILL);

    assert_ok(vnor_open(another_client(), "boot", &flash));
    assert_int_equal(bus_read(flash, BLOCK_AT(5) / 2), 0x1234);
    assert_ok(vnor_verify(flash, 0, some_bytes(5000, 1), 5000));
    assert_int_equal(wear_of(flash)->blocks[5]->erases, 1);
    assert_true(wear_of(flash)->blocks[2]->is_protected);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(a_new_chip_is_blank_and_ready_with_its_defaults_filled_in),
        CASE(a_chip_keeps_the_options_that_it_was_given),
        CASE(a_chip_that_cannot_be_is_refused),
        CASE(a_chip_without_a_name_is_that_of_the_environment),
        CASE(chips_are_listed_by_name_and_the_list_outlives_its_client),
        CASE(info_shows_who_has_the_chip_open),
        CASE(a_deleted_chip_fails_its_handles_even_when_its_name_comes_back),
        CASE(what_was_acknowledged_survives_a_killed_daemon),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
