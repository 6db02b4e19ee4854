#include "lib/base/numbers.h"
#include "lib/part/part_file.h"
#include "tests/store/fixture.h"
#include "tests/store/host.h"

#include <zlib.h>

/* These offsets and sizes come from docs/storage.md. */
enum { VERSION_AT = 8, PART_AT = 12, WIDTH_AT = 28, COUNTERS_AT = 61, BLOCKS_AT = 85 };
enum { TEXT_LENGTH_AT = 28, TEXT_AT = 32 }; /* for a custom part */

#define TINY_PART "name = TINY\nlike = M29F010B\nblocks = 8x4K\n"

static struct bytes snapshot_of(const char *part) {
    struct chip_copy *copy = used_copy(part, 1);
    struct bytes bytes = encode(copy);
    free_copy(copy);
    return bytes;
}

static struct bytes small_snapshot(void) {
    return snapshot_of("M29F010B");
}

static vnor_status decode(struct bytes bytes) {
    struct chip_copy copy = {0};
    vnor_status status = copy_decode(source_of_bytes(bytes.data, bytes.size), &copy, &error);
    copy_free(&copy);
    return status;
}

static struct bytes resealed(struct bytes bytes) {
    uint32_t crc = crc32_z(0, bytes.data, bytes.size - 4);
    for (size_t i = 0; i < 4; i++)
        bytes.data[bytes.size - 4 + i] = crc >> 8 * i;
    return bytes;
}

static void the_checksum_is_that_of_gzip(void **state) {
    (void)state;
    struct bytes bytes = small_snapshot();
    /* The CRC-32 of any bytes that end with their own CRC-32 is this constant. */
    assert_int_equal(crc32_z(0, bytes.data, bytes.size), 0x2144DF1C);
    free(bytes.data);
}

static void every_part_survives_the_round_trip(void **state) {
    (void)state;
    for (size_t i = 0; vnor_part_at(i); i++) {
        struct chip_copy *copy = used_copy(vnor_part_at(i)->name, i), back = {0};
        const struct chip_config *config = &copy->record->nv.config;
        struct bytes bytes = encode(copy);
        assert_ok(copy_decode(source_of_bytes(bytes.data, bytes.size), &back, &error));
        struct bytes again = encode(&back);
        assert_true(same_bytes(bytes, again));
        assert_int_equal(memcmp(back.cells.bytes, copy->cells.bytes, config_cells_size(config)), 0);
        assert_int_equal(memcmp(back.aux.bytes, copy->aux.bytes, config_aux_size(config)), 0);
        assert_memory_equal(&back.counters, &copy->counters, sizeof copy->counters);
        assert_int_equal(back.record->nv.config.seed, config->seed);
        assert_int_equal(back.record->nv.faults[1].size, 0x2000);
        free(again.data), free(bytes.data), copy_free(&back), free_copy(copy);
    }
}

static void fields_are_where_the_docs_say(void **state) {
    (void)state;
    struct bytes bytes = small_snapshot();
    assert_memory_equal(bytes.data, "vnorsnap\1\0\0\0M29F010B\0\0\0\0\0\0\0\0\x08\x02", 30);
    assert_memory_equal(bytes.data + COUNTERS_AT, "\xFE\xFF\xFF\xFF\xFF\xFF\xFF\x7F", 8);
    assert_memory_equal(bytes.data + BLOCKS_AT, "\x08\0\0\0\xFF\x0F\xA5\xD4\xE8\0\0\0\0\1", 14);
    assert_int_equal(bytes.size, BLOCKS_AT + 4 * 4 + 8 * 18 + 2 * 14 + 21 + 3 * 24 + 0x20000 + 4);
    free(bytes.data);
}

static void any_newer_field_alone_makes_a_file_of_version_2(void **state) {
    (void)state;
    for (int field = 0; field <= 3; field++) {
        struct chip_copy *copy = used_copy("M29DW323DB", 1), back = {0};
        struct nv_state *nv = &copy->record->nv;
        for (size_t i = 0; i < part_block_states(&nv->config.part); i++)
            copy->record->blocks[i].weakness = field == 1 && i == 70;
        nv->cut.tear = field == 2;
        nv->cut.seed = (uint64_t)(field == 3) << 63;
        struct bytes bytes = encode(copy);
        assert_int_equal(bytes.data[VERSION_AT], field ? 2 : 1);
        assert_ok(copy_decode(source_of_bytes(bytes.data, bytes.size), &back, &error));
        assert_int_equal(back.record->blocks[70].weakness, copy->record->blocks[70].weakness);
        assert_int_equal(back.record->nv.cut.tear, nv->cut.tear);
        assert_int_equal(back.record->nv.cut.seed, nv->cut.seed);
        free(bytes.data), copy_free(&back), free_copy(copy);
    }
}

static void leftovers_in_memory_do_not_change_the_bytes(void **state) {
    (void)state;
    struct chip_copy *copy = used_copy("M29F010B", 1);
    copy->record->nv.cut.kind = VNOR_CUT_NONE;
    struct bytes first = encode(copy);
    copy->record->nv.cut.operation++;
    copy->record->nv.faults[5].id = 9;
    copy->record->history.samples[5].time_ns = 9;
    struct bytes second = encode(copy);
    assert_true(same_bytes(first, second));
    free(first.data), free(second.data), free_copy(copy);
}

static void any_changed_bit_or_lost_end_is_refused(void **state) {
    (void)state;
    struct bytes bytes = small_snapshot();
    for (size_t i = 0; i < bytes.size; i += i < 400 || i > bytes.size - 1000 ? 1 : 997) {
        bytes.data[i] ^= 1 << i % 8;
        assert_int_equal(decode(bytes), VNOR_E_CORRUPT);
        bytes.data[i] ^= 1 << i % 8;
        assert_int_equal(decode((struct bytes){bytes.data, i}), VNOR_E_CORRUPT);
    }
    free(bytes.data);
}

struct wrong_byte {
    size_t offset;
    uint8_t value;
    const char *words;
};

/* This frees the snapshot. */
static void assert_is_named(struct bytes snapshot, struct wrong_byte wrong) {
    snapshot.data[wrong.offset] = wrong.value;
    assert_fails(decode(resealed(snapshot)), VNOR_E_CORRUPT, wrong.words);
    free(snapshot.data);
}

static void nonsense_under_a_good_checksum_is_named(void **state) {
    (void)state;
    const struct wrong_byte cases[] = {
        {0, 'V', "not a vnor snapshot"},
        {VERSION_AT, 4, "format version 4, newer"},
        {VERSION_AT, 0, "damaged"},
        {PART_AT, 'X', "part is not known"},
        {WIDTH_AT, 16, "x8 only"},
        {COUNTERS_AT + 7, 0x80, "device time"},
        {BLOCKS_AT, 7, "wrong number of blocks"},
        {BLOCKS_AT + 3, 0xFF, "wrong number of blocks"},
        {BLOCKS_AT + 4 + 7, 1, "erase count"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_is_named(small_snapshot(), cases[i]);
}

static void a_short_file_under_a_good_checksum_is_refused(void **state) {
    (void)state;
    struct bytes whole = small_snapshot();
    assert_fails(decode(resealed((struct bytes){whole.data, whole.size - 1})), VNOR_E_CORRUPT,
                 "its size");
    for (size_t size = 400; size >= PART_AT; size--)
        assert_int_equal(decode(resealed((struct bytes){whole.data, size})), VNOR_E_CORRUPT);
    free(whole.data);
}

static void a_record_of_any_other_size_or_version_is_refused(void **state) {
    (void)state;
    struct chip_copy *copy = used_copy("M29F010B", 1);
    uint8_t bytes[MAX_ENCODED_RECORD + 1] = {0};
    size_t whole = record_encode(copy->record, NULL, RECORD_VERSION, bytes);
    for (size_t size = 0; size <= whole + 1; size++)
        for (uint32_t version = 0; version <= RECORD_VERSION + 1; version++) {
            /* Version 3 only adds two lists at the end, which are empty here. */
            bool fits = (version == 3 && size == whole) || (version == 2 && size == whole - 8);
            struct chip_record *decoded;
            assert_int_equal(
                record_decode((struct encoded_record){bytes, size, version}, &decoded, &error),
                fits ? VNOR_OK : VNOR_E_CORRUPT);
            free(decoded);
        }
    free_copy(copy);
}

static void an_endurance_run_that_makes_no_sense_is_refused(void **state) {
    (void)state;
    const struct stored_run sound = {{.cycles = 2, .block = 1, .state = RUN_UNFINISHED}, {{2}}};
    struct stored_run runs[] = {sound, sound, sound, sound, sound, sound};
    runs[1].progress.state = RUN_FAILED + 1;
    runs[2].progress.cycles_done = 2;
    runs[3].progress.block = 0;
    runs[4].progress.block = UINT32_MAX;
    runs[5].blocks.words[0] |= 1 << 8;
    struct chip_copy *copy = used_copy("M29F010B", 1);
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        copy->record->run = runs[i];
        struct bytes bytes = encode(copy);
        assert_int_equal(decode(bytes), i ? VNOR_E_CORRUPT : VNOR_OK);
        free(bytes.data);
    }
    free_copy(copy);
}

static void a_custom_part_is_where_the_docs_say(void **state) {
    (void)state;
    struct part part;
    char text[VNOR_PART_TEXT_SIZE];
    assert_ok(part_read(TINY_PART, &part, &error));
    size_t length = vnor_part_export(&part.info, text, sizeof text);
    struct bytes bytes = snapshot_of(TINY_PART);
    assert_memory_equal(bytes.data + VERSION_AT, (uint8_t[TEXT_LENGTH_AT - VERSION_AT]){2},
                        TEXT_LENGTH_AT - VERSION_AT);
    assert_memory_equal(bytes.data + TEXT_LENGTH_AT, ((uint8_t[4]){length & 0xFF, length >> 8}), 4);
    assert_memory_equal(bytes.data + TEXT_AT, text, length);
    assert_int_equal(bytes.size, TEXT_AT + length + 34 + 24 + 4 * 4 + 8 * 19 + 2 * 14 + 30 +
                                     3 * 24 + 0x8000 + 4);
    free(bytes.data);
}

static void a_damaged_or_short_file_of_a_custom_part_is_refused(void **state) {
    (void)state;
    struct bytes bytes = snapshot_of(TINY_PART);
    for (size_t i = bytes.size; i-- > PART_AT; i -= i > 2000 && i < bytes.size - 10 ? 96 : 0) {
        struct bytes copy = {memcpy(malloc(bytes.size), bytes.data, bytes.size), bytes.size};
        copy.data[i] ^= 1 << i % 8;
        assert_int_equal(decode(copy), VNOR_E_CORRUPT);
        copy.size = i;
        assert_int_equal(decode(copy), VNOR_E_CORRUPT);
        assert_int_equal(decode(resealed(copy)), VNOR_E_CORRUPT);
        free(copy.data);
    }
    free(bytes.data);
}

static void a_bad_part_file_under_a_good_checksum_is_named(void **state) {
    (void)state;
    const struct wrong_byte cases[] = {
        {VERSION_AT, 1, "part is not known"},
        {TEXT_LENGTH_AT + 3, 1, "part file is not whole"},
        {TEXT_LENGTH_AT + 1, 0, "its part cannot be read"},
        {TEXT_AT + 500, 0, "part file is not whole"},
        {TEXT_AT, 'g', "its part cannot be read: line 1 of the part file: unknown key 'game'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_is_named(snapshot_of(TINY_PART), cases[i]);
        assert_says(&error, "the snapshot is damaged");
    }
}

static void a_lack_of_memory_is_reported(void **state) {
    (void)state;
    struct chip_copy *copy = used_copy("M29F010B", 1);
    struct bytes bytes = encode(copy);
    host_break("calloc", ENOMEM);
    assert_fails(decode(bytes), VNOR_E_NO_MEMORY, "out of memory");
    host_break("malloc", ENOMEM);
    assert_fails(copy_load(copy, &error), VNOR_E_NO_MEMORY, "memory");
    host_set_hook(NULL);
    free(bytes.data), free_copy(copy);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_checksum_is_that_of_gzip),
        cmocka_unit_test(every_part_survives_the_round_trip),
        cmocka_unit_test(fields_are_where_the_docs_say),
        cmocka_unit_test(any_newer_field_alone_makes_a_file_of_version_2),
        cmocka_unit_test(leftovers_in_memory_do_not_change_the_bytes),
        cmocka_unit_test(any_changed_bit_or_lost_end_is_refused),
        cmocka_unit_test(nonsense_under_a_good_checksum_is_named),
        cmocka_unit_test(a_short_file_under_a_good_checksum_is_refused),
        cmocka_unit_test(a_record_of_any_other_size_or_version_is_refused),
        cmocka_unit_test(an_endurance_run_that_makes_no_sense_is_refused),
        cmocka_unit_test(a_custom_part_is_where_the_docs_say),
        cmocka_unit_test(a_damaged_or_short_file_of_a_custom_part_is_refused),
        cmocka_unit_test(a_bad_part_file_under_a_good_checksum_is_named),
        cmocka_unit_test(a_lack_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
