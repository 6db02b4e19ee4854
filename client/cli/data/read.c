/* vnor read writes a chip's contents to a file, to a pipe or as a hex dump. */
#include "client/cli/data/file_options.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/output_file.h"
#include "client/cli/framework/selection.h"
#include "client/cli/framework/values.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ROW = 16, MOST_IN_MEMORY = 16 << 20 /* A larger dump waits in a file. */ };

struct dump {
    vnor_firmware_options
        options; /* Its format is NULL unless --format or an extension chose one. */
    uint64_t offset, size;
    const uint8_t *bytes;
};

static void print_row(uint64_t address, const uint8_t *bytes, size_t size) {
    printf("%08" PRIx64 " ", address);
    for (size_t i = 0; i < ROW; i++)
        printf(i < size ? "%s %02x" : "%s   ", i == ROW / 2 ? " " : "", i < size ? bytes[i] : 0);
    fputs("  |", stdout);
    for (size_t i = 0; i < size; i++)
        putchar(bytes[i] >= ' ' && bytes[i] < 0x7F ? bytes[i] : '.');
    puts("|");
}

/* Prints as `hexdump -C` does, with a star in place of repeated rows. */
static void print_hex_dump(const struct dump *dump) {
    uint64_t base = dump->options.base, unit = dump->options.word_addresses ? 2 : 1;
    bool starred = false;
    for (size_t at = 0; at < dump->size; at += ROW) {
        const uint8_t *row = dump->bytes + at;
        size_t left = dump->size - at;
        bool repeats = at > 0 && left >= ROW && memcmp(row, row - ROW, ROW) == 0;
        if (!repeats)
            print_row(base + (dump->offset + at) / unit, row, left < ROW ? left : ROW);
        else if (!starred)
            puts("*");
        starred = repeats;
    }
    printf("%08" PRIx64 "\n", base + (dump->offset + dump->size) / unit);
}

static int put_hex(json_t *result, const struct dump *dump) {
    static const char digits[] = "0123456789abcdef";
    char *text = malloc(2 * dump->size + 1);
    if (!text)
        return out_of_memory();
    for (size_t i = 0; i < dump->size; i++) {
        text[2 * i] = digits[dump->bytes[i] >> 4];
        text[2 * i + 1] = digits[dump->bytes[i] & 0xF];
    }
    put_json(result, "data", json_stringn_nocheck(text, 2 * dump->size));
    free(text);
    return 0;
}

/* With a NULL stream, this only checks that the format can hold the dump. */
static vnor_status print_dump(FILE *stream, const struct dump *dump) {
    return vnor_firmware_print(stream, &(vnor_segment){dump->offset, dump->size, dump->bytes},
                               &dump->options);
}

/* `path` is NULL for standard output. */
static int write_file(const char *path, const struct dump *dump) {
    struct output_file file;
    if ((dump->size > MOST_IN_MEMORY ? output_open_large : output_open)(&file, path))
        return EXIT_FAILED;
    if (!checked(print_dump(file.stream, dump)))
        return output_commit(&file);
    output_discard(&file);
    return EXIT_FAILED;
}

static int output_dump(const struct invocation *invocation, const struct area *area,
                       const struct dump *dump) {
    const char *path = arg_text(invocation, "output");
    bool to_file = path && strcmp(path, "-") != 0;
    progress_end();
    if (!invocation->json && !path && !dump->options.format && isatty(STDOUT_FILENO)) {
        print_hex_dump(dump);
        return 0;
    }
    if ((to_file || !invocation->json) && write_file(to_file ? path : NULL, dump))
        return EXIT_FAILED;
    /* Without --json, the summary is printed only if the data went to a file and standard output is
     * a terminal. Otherwise it could end up in the data, as with -o /dev/stdout. */
    if (!invocation->json && !(to_file && isatty(STDOUT_FILENO)))
        return 0;

    json_t *result = chip_result(invocation);
    put_number(result, "offset", dump->offset);
    put_number(result, "size", dump->size);
    if (to_file) {
        put_text(result, "file", path);
    } else if (put_hex(result, dump)) {
        json_decref(result);
        return EXIT_FAILED;
    }
    return print_result(invocation, result, "read %s of %s at 0x%" PRIX64,
                        format_size(dump->size).text, area->name, dump->offset);
}

static int plan_dump(const struct invocation *invocation, struct area *area, struct dump *dump) {
    vnor_extent range;
    if (file_options_of(invocation, &dump->options))
        return EXIT_USAGE;
    const char *path = arg_text(invocation, "output"),
               *extension = path ? strrchr(path, '.') : NULL;
    if (!dump->options.format && vnor_format_find(extension))
        dump->options.format = extension;
    if (option_area(invocation, area) || range_chosen(invocation, area, "read", &range))
        return EXIT_FAILED;
    dump->offset = range.offset;
    dump->size = range.size;
    return print_dump(NULL, dump) ? usage_error("%s", vnor_last_error()) : 0;
}

static int run_read(struct invocation *invocation) {
    struct area area;
    struct dump dump = {0};
    int result = plan_dump(invocation, &area, &dump);
    if (result)
        return result;

    /* Swapping needs whole words, so we may read one more byte at either end. */
    bool swaps = arg_given(invocation, "swap-bytes");
    size_t before = swaps && dump.offset % 2, after = swaps && (dump.offset + dump.size) % 2;
    size_t size = before + dump.size + after;
    uint8_t *bytes = malloc(size + 1);
    if (!bytes)
        return out_of_memory();
    result = checked(area_read(invocation->flash, &area, arg_given(invocation, "peek"),
                               dump.offset - before, bytes, size));
    if (!result && swaps)
        swap_pairs(bytes, size);
    dump.bytes = bytes + before;
    if (!result)
        result = output_dump(invocation, &area, &dump);
    free(bytes);
    return result;
}

const struct command read_command = {
    .name = "read",
    .summary = "Read a chip, into a file or as a hex dump",
    .details = "A terminal gets a hex dump, and a pipe raw bytes. The extension of FILE picks its "
               "format: .hex for Intel HEX, .srec for S-records, .vmem for $readmemh, and others "
               "for raw binary. TI-TXT, UF2 and ELF cannot be written.",
    .example = "vnor read boot --offset 0x4000 --length 256\nvnor read boot -o dump.hex",
    .parameters = {PARAMETERS(CHIP_NAME,
                              {"output", PATH, "FILE", "the file to write", .letter = 'o'}),
                   reading_parameters, file_parameters},
    .needs = NEEDS_CHIP,
    .run = run_read,
};
