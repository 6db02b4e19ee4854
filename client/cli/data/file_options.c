#include "client/cli/data/file_options.h"

#include "client/cli/framework/input_file.h"
#include "client/cli/framework/output.h"

const struct parameter file_parameters[] = {
    {"format", TEXT, "FORMAT", "raw, ihex, srec, ti-txt, readmemh, uf2 or elf (default: detected)",
     .words = WORDS("raw", "ihex", "srec", "ti-txt", "readmemh", "uf2", "elf")},
    {"base", NUMBER, "ADDRESS", "the address at which the board maps the chip"},
    {"swap-bytes", FLAG, .help = "the file has the high byte of each word first"},
    {"word-addresses", FLAG, .help = "the file's addresses, and --base, count 16-bit words"},
    {0},
};

const struct parameter placing_parameters[] = {
    {"offset", NUMBER, "N", "where a raw file begins; added to the addresses of others"},
    {"crop", FLAG, .help = "leave out what lies outside the chip"},
    {"skip", NUMBER, "N", "leave out a header of N bytes"},
    {"lane", CHOICE, .help = "take every second byte, for one of two x8 chips on a 16-bit bus",
     .words = WORDS("even", "odd")},
    {"family", NUMBER, "ID", "take only the UF2 blocks of this family", .min = 1,
     .max = UINT32_MAX},
    {0},
};

int file_options_of(const struct invocation *invocation, vnor_firmware_options *out) {
    *out = (vnor_firmware_options)VNOR_FIRMWARE_OPTIONS_INIT;
    out->format = arg_text(invocation, "format");
    out->base = arg_number(invocation, "base", 0);
    out->offset = arg_number(invocation, "offset", 0);
    out->skip = arg_number(invocation, "skip", 0);
    out->family = arg_number(invocation, "family", 0);
    if (arg_given(invocation, "lane"))
        out->lane = VNOR_LANE_EVEN + arg_number(invocation, "lane", 0);
    out->word_addresses = arg_given(invocation, "word-addresses");
    out->swap_bytes = arg_given(invocation, "swap-bytes");
    out->crop = arg_given(invocation, "crop");
    if (out->format && !vnor_format_find(out->format))
        return usage_error("--format: '%s' is not raw, ihex, srec, ti-txt, readmemh, uf2 or elf",
                           out->format);
    return 0;
}

int firmware_of(const struct invocation *invocation, const char *path, uint32_t chip_size,
                vnor_firmware **out) {
    vnor_firmware_options options;
    uint8_t *bytes;
    size_t size;
    *out = NULL;
    if (file_options_of(invocation, &options))
        return EXIT_USAGE;
    if (input_read(path, &bytes, &size))
        return EXIT_FAILED;
    int result =
        checked(vnor_firmware_parse(input_name(path), bytes, size, chip_size, &options, out));
    free(bytes);
    return result;
}

void print_notices(const vnor_firmware *firmware) {
    for (size_t i = 0; i < firmware->notice_count; i++)
        notice("%s", firmware->notices[i]);
}
