/* Firmware files, as a C program meets them. */
#include "tests/client/rig.h"
#include "vnor-firmware.h"

#define FILE_OPTIONS(...)                                                                          \
    (&(vnor_firmware_options){.struct_size = sizeof(vnor_firmware_options), __VA_ARGS__})

TEST(a_file_that_is_printed_reads_back_into_a_chip) {
    char path[] = "/tmp/vnor-test-XXXXXX";
    FILE *file = fdopen(mkstemp(path), "w");
    const uint8_t *bytes = some_bytes(100000, 1);
    assert_ok(vnor_firmware_print(file, &(vnor_segment){6, 100000, bytes},
                                  FILE_OPTIONS(.format = "srec", .base = 0x60000000)));
    assert_int_equal(fclose(file), 0);

    vnor_firmware *firmware;
    assert_fails(vnor_firmware_read(path, CHIP_SIZE, NULL, &firmware), VNOR_E_RANGE,
                 "--base 0x60000000");
    assert_null(firmware);
    assert_ok(vnor_firmware_read(path, CHIP_SIZE, FILE_OPTIONS(.base = 0x60000000), &firmware));
    unlink(path);
    assert_ptr_equal(firmware->format, vnor_format_find(".s19"));
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_write_segments(flash, firmware->segments, firmware->segment_count));
    vnor_free(firmware);
    assert_memory_equal(peeked(flash, 6, 100000), bytes, 100000);
    assert_fails(vnor_firmware_read(path, 0, NULL, &firmware), VNOR_E_NOT_FOUND, path);
}

TEST(bad_arguments_are_refused_with_their_cause) {
    vnor_firmware *firmware;
    assert_fails(vnor_firmware_read("/", 0, NULL, &firmware), VNOR_E_STORAGE, "directory");
    assert_fails(vnor_firmware_read(NULL, 0, NULL, &firmware), VNOR_E_INVALID, "path");
    assert_fails(vnor_firmware_parse("a", NULL, 0, 0, NULL, &firmware), VNOR_E_INVALID, "no data");
    assert_fails(vnor_firmware_parse("a", "b", 1, 0, FILE_OPTIONS(.lane = 3), &firmware),
                 VNOR_E_INVALID, "lane");
    assert_fails(vnor_firmware_parse("a", "b", 1, 0, FILE_OPTIONS(.format = "coff"), &firmware),
                 VNOR_E_INVALID, "coff");
    assert_fails(vnor_firmware_print(NULL, &(vnor_segment){0}, FILE_OPTIONS(.format = "elf")),
                 VNOR_E_UNSUPPORTED, "ELF");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(a_file_that_is_printed_reads_back_into_a_chip),
        CASE(bad_arguments_are_refused_with_their_cause),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
