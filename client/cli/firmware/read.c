/* vnor read. */
#include "client/cli/firmware/options.h"
#include "client/cli/frame/output.h"
#include "client/cli/frame/output_file.h"
#include "client/cli/frame/progress.h"
#include "client/cli/frame/values.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ROW = 16 };

struct dump {
    uint64_t offset, size;
    uint64_t address; /* of the first byte, on the board */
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

/* As hexdump -C does it, with a star for rows like the one above. */
static void print_hex_dump(const struct dump *dump) {
    bool starred = false;
    for (size_t at = 0; at < dump->size; at += ROW) {
        const uint8_t *row = dump->bytes + at;
        size_t left = dump->size - at;
        bool repeats = at > 0 && left >= ROW && memcmp(row, row - ROW, ROW) == 0;
        if (!repeats)
            print_row(dump->address + at, row, left < ROW ? left : ROW);
        else if (!starred)
            puts("*");
        starred = repeats;
    }
    printf("%08" PRIx64 "\n", dump->address + dump->size);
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

/* `path` is NULL for standard output. */
static int write_file(const char *path, const struct format *format, const struct dump *dump) {
    struct output_file file;
    if (output_open(&file, path))
        return EXIT_FAILED;
    format->write(file.stream, dump->address, dump->bytes, dump->size);
    return output_commit(&file);
}

/* `format` is NULL if nothing asked for one. */
static int deliver(const struct call *call, const struct area *area, const struct format *format,
                   const struct dump *dump) {
    const char *path = arg_text(call, "output");
    bool to_file = path && strcmp(path, "-") != 0;
    progress_end();
    if (!call->json && !path && !format && isatty(STDOUT_FILENO)) {
        print_hex_dump(dump);
        return 0;
    }
    if ((to_file || !call->json) &&
        write_file(to_file ? path : NULL, format ? format : &format_raw, dump))
        return EXIT_FAILED;
    /* Nothing may follow the data, also with -o /dev/stdout. */
    if (!call->json && !(to_file && isatty(STDOUT_FILENO)))
        return 0;

    json_t *result = chip_result(call);
    put_number(result, "offset", dump->offset);
    put_number(result, "size", dump->size);
    if (to_file) {
        put_text(result, "file", path);
    } else if (put_hex(result, dump)) {
        json_decref(result);
        return EXIT_FAILED;
    }
    return print_result(call, result, "read %s of %s at 0x%" PRIX64, format_size(dump->size).text,
                        area->name, dump->offset);
}

static int choose_format(const struct call *call, const struct format **format) {
    if (option_format(call, format))
        return EXIT_USAGE;
    if (!*format && arg_given(call, "output"))
        *format = format_of_path(arg_text(call, "output"));
    if (*format && !(*format)->write)
        return misuse("%s files cannot be written: use --format raw, ihex or srec",
                      (*format)->title);
    return 0;
}

static int choose_range(const struct call *call, const struct area *area,
                        const struct format *format, struct dump *dump) {
    dump->offset = arg_number(call, "offset", 0);
    uint64_t room = dump->offset < area->size ? area->size - dump->offset : 0;
    dump->size = arg_number(call, "length", room ? room : 1);
    if (dump->size > room || dump->offset > area->size)
        return failure(VNOR_E_RANGE, "cannot read %s at 0x%" PRIX64 ": past the end of %s (%s)",
                       format_size(dump->size).text, dump->offset, area->name,
                       format_size(area->size).text);
    uint64_t base = arg_number(call, "base", 0);
    dump->address = base + dump->offset;
    if (format && format != &format_raw && base > (1ULL << 32) - dump->offset - dump->size)
        return misuse("--base is too high: the addresses of %s have 32 bits", format->title);
    return 0;
}

static int run_read(struct call *call) {
    const struct format *format;
    struct area area;
    struct dump dump;
    int result = choose_format(call, &format);
    if (!result)
        result = option_area(call, &area);
    if (!result)
        result = choose_range(call, &area, format, &dump);
    if (result)
        return result;

    /* Swapping takes whole words. */
    bool swaps = arg_given(call, "swap-bytes");
    size_t before = swaps && dump.offset % 2, after = swaps && (dump.offset + dump.size) % 2;
    size_t size = before + dump.size + after;
    uint8_t *bytes = malloc(size + 1);
    if (!bytes)
        return out_of_memory();
    vnor_status (*fetch)(vnor_flash *, uint32_t, void *, size_t) =
        area.is_extended          ? vnor_extended_read
        : arg_given(call, "peek") ? vnor_peek
                                  : vnor_read;
    result = checked(fetch(call->flash, dump.offset - before, bytes, size));
    if (!result && swaps)
        swap_pairs(bytes, size);
    dump.bytes = bytes + before;
    if (!result)
        result = deliver(call, &area, format, &dump);
    free(bytes);
    return result;
}

const struct command read_command = {
    .name = "read",
    .summary = "Read a chip, into a file or as a hex dump",
    .details = "A terminal gets a hex dump, and a pipe raw bytes. The ending of FILE picks its "
               "format: .hex for Intel HEX, .srec for S-records, others for raw binary.",
    .example = "vnor read boot --offset 0x4000 --length 256\nvnor read boot -o dump.hex",
    .parameters = {PARAMETERS(
                       CHIP_NAME, {"offset", NUMBER, "N", "where to begin"},
                       {"length", NUMBER, "N", "how many bytes (default: to the end)"},
                       {"output", PATH, "FILE", "the file to write", .letter = 'o'},
                       {"extended", FLAG, .help = "the Extended Block, not the array", .group = 1},
                       {"peek", FLAG, .help = "look at the cells, with no bus cycle", .group = 1}),
                   file_parameters},
    .needs = NEEDS_CHIP,
    .run = run_read,
};
