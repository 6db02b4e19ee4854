/* Checks that the firmware readers survive any bytes, and that written files read back the same. */
#include "tests/fuzz/fuzz.h"
#include "vnor-firmware.h"

#include <string.h>

enum { CHIP_SIZE = 1 << 20 };

static void require_sound(const vnor_firmware *firmware, uint64_t chip_size) {
    uint64_t size = 0, end = 0;
    for (size_t i = 0; i < firmware->segment_count; i++) {
        const vnor_segment *segment = &firmware->segments[i];
        REQUIRE(segment->size > 0 && (i == 0 || end < segment->offset));
        end = (uint64_t)segment->offset + segment->size;
        size += segment->size;
    }
    REQUIRE(size > 0 && size == firmware->size && end <= chip_size);
}

/* Returns the size of the file's data, or 0 if it is refused. */
static uint64_t read_with(const vnor_firmware_options *options, uint32_t chip_size,
                          const uint8_t *bytes, size_t size) {
    vnor_firmware *firmware;
    if (vnor_firmware_parse("input", bytes, size, chip_size, options, &firmware)) {
        REQUIRE(!firmware && strstr(vnor_last_error(), "input"));
        return 0;
    }
    require_sound(firmware, chip_size ? chip_size : UINT32_MAX);
    uint64_t held = firmware->size;
    vnor_free(firmware);
    return held;
}

static void read_as(const char *format, const uint8_t *bytes, size_t size) {
    vnor_firmware_options options = VNOR_FIRMWARE_OPTIONS_INIT;
    options.format = format;
    options.crop = size & 1;
    options.word_addresses = size & 2;
    options.skip = size % 16 == 12 ? 4 : 0;
    uint64_t held = read_with(&options, CHIP_SIZE, bytes, size);
    options.swap_bytes = true;
    REQUIRE(!held || read_with(&options, CHIP_SIZE, bytes, size) == held);
    options.lane = (vnor_lane)(size % 3);
    read_with(&options, size & 4 ? CHIP_SIZE : 0, bytes, size);
}

static void write_and_read(const char *format, const uint8_t *bytes, size_t size) {
    uint32_t address;
    if (size <= sizeof address)
        return;
    memcpy(&address, bytes, sizeof address);
    vnor_firmware_options options = VNOR_FIRMWARE_OPTIONS_INIT;
    options.format = format;
    options.word_addresses = size % 2 == 0 && address % 2;
    options.base = address > UINT32_MAX - size ? UINT32_MAX - size + 1 : address;
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    REQUIRE(out && !vnor_firmware_print(out, &(vnor_segment){0, size, bytes}, &options));
    fclose(out);

    vnor_firmware *firmware;
    options.format = NULL;
    REQUIRE(!vnor_firmware_parse("-", text, length, CHIP_SIZE, &options, &firmware));
    REQUIRE(firmware->format == vnor_format_find(format) && !firmware->notice_count);
    REQUIRE(firmware->segment_count == 1 && !firmware->segments[0].offset);
    REQUIRE(firmware->size == size && memcmp(firmware->segments[0].data, bytes, size) == 0);
    vnor_free(firmware);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const char *const texts[] = {"ihex", "srec", "readmemh", "ti-txt"};
    read_as(NULL, bytes, size);
    read_as(texts[size / 16 % 4], bytes, size);
    write_and_read(texts[size % 3], bytes, size < 100 ? size : 100);
    return 0;
}
