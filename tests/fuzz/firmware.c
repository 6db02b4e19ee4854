/* Every reader of firmware files takes any bytes, and what a writer makes of them reads back. */
#include "client/cli/firmware/format.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static void require_joined(const struct image *image) {
    size_t size = 0;
    for (size_t i = 0; i < image->count; i++) {
        const struct piece *piece = &image->pieces[i];
        REQUIRE(piece->size > 0 && piece->start == size);
        REQUIRE(i == 0 || piece[-1].address + piece[-1].size < piece->address);
        size += piece->size;
    }
    REQUIRE(size == image->size);
}

static void read_as(const struct format *format, const uint8_t *bytes, size_t size) {
    struct image image = {0};
    problem_clear();
    if (format_read(format, "input", bytes, size, &image)) {
        REQUIRE(strncmp(problem_get()->text, "input:", 6) == 0);
    } else {
        size_t held = image.size;
        require_joined(&image);
        if (!image_swap_bytes(&image))
            require_joined(&image);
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
    REQUIRE(image.count == 1 && image.pieces[0].address == address && image.size == size);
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
