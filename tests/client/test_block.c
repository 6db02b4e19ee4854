/* Identifying, erasing and protecting. */
#include "tests/client/rig.h"

static const vnor_identity *identity_of(vnor_flash *flash) {
    vnor_identity *identity;
    assert_ok(vnor_identify(flash, &identity));
    return kept(identity);
}

static vnor_flash *zeroed_chip(void) {
    static const uint8_t zeros[CHIP_SIZE];
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_load(flash, 0, zeros, CHIP_SIZE));
    return flash;
}

TEST(identify_reads_the_signature_at_the_present_width) {
    const vnor_identity *wide = identity_of(SCRATCH(VIRTUAL, .seed = 1));
    assert_true(wide->maker == 0x20 && wide->device == 0x2258 && wide->has_cfi);
    const vnor_identity *narrow = identity_of(SCRATCH(VIRTUAL, .seed = 1, .width = 8));
    assert_int_equal(narrow->device, 0x58);
    assert_int_equal(narrow->security_code, wide->security_code);
    assert_int_not_equal(identity_of(SCRATCH(VIRTUAL, .seed = 2))->security_code,
                         wide->security_code);
}

TEST(identify_tells_what_kind_of_chip_it_is) {
    const vnor_identity *other =
        identity_of(SCRATCH(.part = "M29F010B", .maker = 0x20, .device = 0x23));
    assert_true(other->device == 0x23 && !other->has_cfi && !other->factory_locked);
    assert_true(identity_of(SCRATCH(.part = "M29DW323DT", .factory_locked = true))->factory_locked);
}

TEST(erase_takes_the_listed_blocks_and_their_time) {
    vnor_flash *flash = zeroed_chip();
    uint64_t start_ns = time_of(flash);
    assert_ok(vnor_erase(flash, BLOCKS(6, 4)));
    assert_in_range(time_of(flash) - start_ns, 2 * ERASE_NS, 2 * ERASE_NS + MS);
    assert_true(is_filled(flash, BLOCK_AT(4), BLOCK_SIZE, 0xFF));
    assert_true(is_filled(flash, BLOCK_AT(5), BLOCK_SIZE, 0));
    assert_true(is_filled(flash, BLOCK_AT(6), BLOCK_SIZE, 0xFF));
}

TEST(chip_erase_takes_every_block_once) {
    vnor_flash *flash = zeroed_chip();
    assert_ok(vnor_erase_chip(flash));
    assert_true(is_filled(flash, 0, CHIP_SIZE, 0xFF));
    const vnor_wear *wear = wear_of(flash);
    for (size_t i = 0; i < wear->block_count; i++)
        assert_int_equal(wear->blocks[i]->erases, 1);
}

TEST(an_erase_that_cannot_be_whole_is_refused) {
    vnor_flash *flash = zeroed_chip();
    assert_ok(vnor_protect(flash, BLOCKS(5)));
    assert_fails(vnor_erase(flash, BLOCKS(4, 19)), VNOR_E_RANGE, "19");
    assert_fails(vnor_erase(flash, BLOCKS(4, 5)), VNOR_E_PROTECTED, "block 5");
    assert_int_equal(vnor_last_error_offset(), BLOCK_AT(5));
    assert_fails(vnor_erase_chip(flash), VNOR_E_PROTECTED, "block 5");
    assert_true(is_filled(flash, 0, CHIP_SIZE, 0));
}

TEST(unprotect_leaves_the_other_blocks_protected) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_protect(flash, BLOCKS(0, 1)));
    assert_ok(vnor_unprotect(flash, BLOCKS(0)));
    const vnor_wear *wear = wear_of(flash);
    for (size_t i = 0; i < wear->block_count; i++)
        assert_int_equal(wear->blocks[i]->is_protected, i == 1);
    assert_int_equal(findings_of(flash)->count, 0);
}

TEST(protection_acts_on_whole_groups) {
    vnor_flash *flash = SCRATCH(.part = "M29DW323DB", VIRTUAL);
    assert_ok(vnor_protect(flash, BLOCKS(9, 12)));
    assert_ok(vnor_set_protection(flash, BLOCKS(14), false));
    const vnor_wear *wear = wear_of(flash);
    for (size_t i = 0; i < wear->block_count; i++)
        assert_int_equal(wear->blocks[i]->is_protected, i >= 8 && i <= 10);
}

TEST(a_driver_meets_protection_that_another_client_has_just_set) {
    vnor_flash *flash = SCRATCH(SKIP);
    assert_ok(driver_program(flash, 0, 0x1234));
    assert_ok(vnor_set_protection(open_beside(flash), BLOCKS(0), true));
    assert_ok(driver_program(flash, 1, 0x5678));
    assert_int_equal(bus_read(flash, 1), 0xFFFF);
    assert_ok(vnor_set_pin(flash, VNOR_PIN_RP, VNOR_LEVEL_VID));
    assert_ok(driver_program(flash, 1, 0x5678));
    assert_int_equal(bus_read(flash, 1), 0x5678);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(identify_reads_the_signature_at_the_present_width),
        CASE(identify_tells_what_kind_of_chip_it_is),
        CASE(erase_takes_the_listed_blocks_and_their_time),
        CASE(chip_erase_takes_every_block_once),
        CASE(an_erase_that_cannot_be_whole_is_refused),
        CASE(unprotect_leaves_the_other_blocks_protected),
        CASE(protection_acts_on_whole_groups),
        CASE(a_driver_meets_protection_that_another_client_has_just_set),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
