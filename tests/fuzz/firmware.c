/* Checks that the firmware readers survive any bytes, and that written files read back the same. */
#include "client/cli/firmware/format.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static void require_normalized(const struct image *image) {
    size_t size = 0;
    for (size_t i = 0; i < image->count; i++) {
        const struct segment *segment = &image->segments[i];
        REQUIRE(segment->size > 0 && segment->start == size);
        REQUIRE(i == 0 || segment[-1].address + segment[-1].size < segment->address);
        size += segment->size;
    }
    REQUIRE(size == image->size);
}

static void read_as(const struct format *format, const uint8_t *bytes, size_t size) {
    struct image image = {0};
    cli_error_clear();
    if (format_read(format, "input", bytes, size, &image)) {
        REQUIRE(strncmp(cli_error_get()->text, "input:", 6) == 0);
    } else {
        size_t held = image.size;
        require_normalized(&image);
        if (!image_swap_bytes(&image))
            require_normalized(&image);
        REQUIRE(image.size == held);
    }
    image_free(&image);
}

static void write_and_read(const struct format *format, const uint8_t *bytes, size_t size) {
    uint32_t address;
    if (size <= sizeof address)
        return;
    memcpy(&address, bytes, sizeof address);
    address = address > UINT32_MAX - size ? UINT32_MAX - size + 1 : address;
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    REQUIRE(out);
    format->write(out, address, bytes, size);
    fclose(out);

    struct image image = {0};
    REQUIRE(format_detect("-", (uint8_t *)text, length) == format);
    REQUIRE(!format_read(format, "-", (uint8_t *)text, length, &image));
    REQUIRE(image.count == 1 && image.segments[0].address == address && image.size == size);
    REQUIRE(memcmp(image.data, bytes, size) == 0);
    image_free(&image);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    read_as(format_detect("-", bytes, size), bytes, size);
    read_as(&format_ihex, bytes, size);
    read_as(&format_srec, bytes, size);
    write_and_read(size % 2 ? &format_ihex : &format_srec, bytes, size < 100 ? size : 100);
    return 0;
}
