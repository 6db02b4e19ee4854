/* vnor write, program, load and verify. Each passes a whole firmware file to one libvnor call. */
#include "client/cli/firmware/put.h"

#include "client/cli/firmware/format.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/selection.h"
#include "client/cli/framework/values.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef vnor_status segments_fn(vnor_flash *flash, const vnor_segment *segments, size_t count);
typedef int extended_fn(vnor_flash *flash, const vnor_segment *segments, size_t count);

struct action {
    const char *done,
        *preposition; /* words of the report, as in "wrote" 4 KiB "to" boot; NULL for no report */
    segments_fn *on_array;
    extended_fn *on_extended;
};

static int read_file(const char *path, const struct format **format, struct image *image) {
    uint8_t *bytes;
    size_t size;
    if (input_read(path, &bytes, &size))
        return EXIT_FAILED;
    bool detected = !*format;
    if (detected)
        *format = format_detect(path, bytes, size);
    int result = format_read(*format, path, bytes, size, image);
    free(bytes);
    if (result && detected && *format != &format_raw)
        cli_error_append(" (read as %s; see --format)", (*format)->title);
    if (!result && image->count == 0)
        return invalid_input("%s holds no data", input_name(path));
    if (!result && image->is_open_ended)
        notice("%s ends with neither a count nor an end record; was it cut short?",
               input_name(path));
    return result;
}

/* Appends to the error which --base, if any, would make the range [first, end) fit. */
static void suggest_base(const struct area *area, uint64_t first, uint64_t end) {
    uint64_t base = first - first % area->size;
    if (end - first > area->size)
        cli_error_append("; no --base makes it fit");
    else
        cli_error_append("; if the board maps the chip there, use --base 0x%" PRIX64,
                         end - base <= area->size ? base : first);
}

/* Turns the file's addresses into offsets in the chip, and fails if they do not fit. */
static int relocate_image(const struct invocation *invocation, const char *path,
                          const struct area *area, bool has_addresses, struct image *image) {
    uint64_t base = arg_number(invocation, "base", 0);
    uint64_t offset = arg_number(invocation, "offset", has_addresses ? 0 : base);
    const struct segment *last = &image->segments[image->count - 1];
    uint64_t first = image->segments[0].address + offset, end = last->address + last->size + offset;
    if (end < offset || first < base || end - base > area->size) {
        cli_error_set(vnor_status_name(VNOR_E_RANGE),
                      "%s lies at 0x%" PRIX64 "-0x%" PRIX64 ", %s of %s (%s at 0x%" PRIX64 ")",
                      input_name(path), first, end - 1,
                      first < base ? "before the start" : "past the end", area->name,
                      format_size(area->size).text, base);
        if (has_addresses)
            suggest_base(area, first - offset, end - offset);
        else if (first < base)
            cli_error_append("; with --base, a raw file's --offset is an address on the board");
        return EXIT_FAILED;
    }
    for (size_t i = 0; i < image->count; i++)
        image->segments[i].address += offset - base;
    return arg_given(invocation, "swap-bytes") ? image_swap_bytes(image) : 0;
}

static int send_image(vnor_flash *flash, const struct action *action, const struct area *area,
                      const struct image *image) {
    vnor_segment *segments = calloc(image->count, sizeof *segments);
    if (!segments)
        return out_of_memory();
    for (size_t i = 0; i < image->count; i++) {
        const struct segment *segment = &image->segments[i];
        segments[i] = (vnor_segment){segment->address, segment->size, image->data + segment->start};
    }
    int result = area->is_extended ? action->on_extended(flash, segments, image->count)
                                   : checked(action->on_array(flash, segments, image->count));
    free(segments);
    return result;
}

static int print_summary(const struct invocation *invocation, const struct action *action,
                         const struct area *area, const struct format *format,
                         const struct image *image) {
    json_t *result = chip_result(invocation);
    put_json(result, "format", json_stringn(format->names, strcspn(format->names, " ")));
    put_number(result, "offset", image->segments[0].address);
    put_number(result, "size", image->size);
    put_number(result, "segments", image->count);
    return print_result(invocation, result, "%s %s %s %s %s 0x%" PRIX64, action->done,
                        format_size(image->size).text, action->preposition, area->name,
                        image->count > 1 ? short_printf("in %zu segments from", image->count).text
                                         : "at",
                        image->segments[0].address);
}

static int put_path(const struct invocation *invocation, const char *path,
                    const struct action *action) {
    const struct format *format;
    struct area area;
    struct image image = {0};
    if (option_format(invocation, &format))
        return EXIT_USAGE;
    int result = option_area(invocation, &area) || read_file(path, &format, &image) ||
                 relocate_image(invocation, path, &area, format != &format_raw, &image) ||
                 send_image(invocation->flash, action, &area, &image) ||
                 (action->done && print_summary(invocation, action, &area, format, &image));
    image_free(&image);
    return result;
}

static int put_file(const struct invocation *invocation, const struct action *action) {
    return put_path(invocation, arg_text(invocation, "FILE"), action);
}

int load_file(const struct invocation *invocation, const char *path) {
    return put_path(invocation, path, &(struct action){.on_array = vnor_load_segments});
}

/* ---- The Extended Block, which the library takes one range at a time ------------------------- */

/*
 * Reads the Extended Block from the first segment to the end of the last. The caller frees `bytes`.
 */
static int read_span(vnor_flash *flash, const vnor_segment *segments, size_t count, uint8_t **bytes,
                     size_t *size) {
    *size = segments[count - 1].offset + segments[count - 1].size - segments[0].offset;
    *bytes = malloc(*size);
    return *bytes ? checked(vnor_extended_read(flash, segments[0].offset, *bytes, *size))
                  : out_of_memory();
}

/*
 * Fills the gaps with the chip's present data, so that one call accepts or refuses the whole file.
 */
static int program_extended(vnor_flash *flash, const vnor_segment *segments, size_t count) {
    uint8_t *bytes;
    size_t size;
    int result = read_span(flash, segments, count, &bytes, &size);
    for (size_t i = 0; !result && i < count; i++)
        memcpy(bytes + (segments[i].offset - segments[0].offset), segments[i].data,
               segments[i].size);
    if (!result)
        result = checked(vnor_extended_program(flash, segments[0].offset, bytes, size));
    free(bytes);
    return result;
}

static int compare_extended(vnor_flash *flash, const vnor_segment *segment, const uint8_t *held) {
    const uint8_t *wanted = segment->data;
    for (uint32_t i = 0; i < segment->size; i++)
        if (held[i] != wanted[i])
            return failure(VNOR_E_MISMATCH,
                           "the Extended Block of %s differs at 0x%X: it holds %02X, not %02X",
                           vnor_flash_name(flash), segment->offset + i, held[i], wanted[i]);
    return 0;
}

static int verify_extended(vnor_flash *flash, const vnor_segment *segments, size_t count) {
    uint8_t *bytes;
    size_t size;
    int result = read_span(flash, segments, count, &bytes, &size);
    for (size_t i = 0; !result && i < count; i++)
        result = compare_extended(flash, &segments[i],
                                  bytes + (segments[i].offset - segments[0].offset));
    free(bytes);
    return result;
}

/* ---- The commands ---------------------------------------------------------------------------- */

static int run_write(struct invocation *invocation) {
    return put_file(invocation, &(struct action){"wrote", "to", vnor_write_segments});
}

static int run_program(struct invocation *invocation) {
    return put_file(invocation, &(struct action){"programmed", "into", vnor_program_segments,
                                                 program_extended});
}

static int run_load(struct invocation *invocation) {
    return put_file(invocation, &(struct action){"loaded", "into", vnor_load_segments});
}

static int run_verify(struct invocation *invocation) {
    return put_file(invocation,
                    &(struct action){"verified", "of", vnor_verify_segments, verify_extended});
}

static const struct parameter put_parameters[] = {
    CHIP_NAME,
    {"FILE", PATH, .help = "raw binary, Intel HEX, S-records or ELF; - is standard input"},
    {"offset", NUMBER, "N", "where a raw file begins; added to the addresses of others"},
    {0},
};

static const struct parameter extended_parameters[] = {
    {"extended", FLAG, .help = "the Extended Block, not the array"},
    {0},
};

const struct command write_command = {
    .name = "write",
    .summary = "Put a file on a chip, erasing what must be erased",
    .details = "What the file does not cover is kept, also in the blocks that are erased.",
    .example = "vnor write boot bios.bin --offset 64K\nvnor write boot app.elf --base 0x60000000",
    .parameters = {put_parameters, file_parameters},
    .needs = NEEDS_CHIP,
    .run = run_write,
};

const struct command program_command = {
    .name = "program",
    .summary = "Program a file without erasing",
    .details = "It is refused, with nothing changed, if a 0 would have to become 1.",
    .example = "vnor program boot serial.hex",
    .parameters = {put_parameters, file_parameters, extended_parameters},
    .needs = NEEDS_CHIP,
    .run = run_program,
};

const struct command load_command = {
    .name = "load",
    .summary = "Set the cells from a file, at no cost in time or wear",
    .example = "vnor load boot dump.bin --swap-bytes",
    .parameters = {put_parameters, file_parameters},
    .needs = NEEDS_CHIP,
    .run = run_load,
};

const struct command verify_command = {
    .name = "verify",
    .summary = "Compare a chip with a file",
    .example = "vnor verify boot bios.bin --offset 64K",
    .parameters = {put_parameters, file_parameters, extended_parameters},
    .needs = NEEDS_CHIP,
    .run = run_verify,
};
