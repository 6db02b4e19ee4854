/* vnor write, program, load and verify. Each passes a whole firmware file to one libvnor call. */
#include "client/cli/data/put.h"

#include "client/cli/data/file_options.h"
#include "client/cli/data/mismatch.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/process.h"

#include <stdlib.h>
#include <string.h>

typedef vnor_status segments_fn(vnor_flash *flash, const vnor_segment *segments, size_t count);
typedef int extended_fn(vnor_flash *flash, const vnor_segment *segments, size_t count);

struct action {
    /* These are words of the report, as in "wrote" 4 KiB "to" boot. NULL gives no report. */
    const char *done, *preposition;
    segments_fn *on_array;
    extended_fn *on_extended;
    const char *after_interrupt; /* what the daemon still does after Ctrl-C; NULL for nothing */
};

static int send_firmware(const struct invocation *invocation, const struct action *action,
                         const struct area *area, const vnor_firmware *firmware) {
    vnor_flash *flash = invocation->flash;
    if (action->after_interrupt)
        say_if_interrupted("%s, so %s may hold only a part of the file", action->after_interrupt,
                           area->name);
    int result =
        action->on_extended && area->is_extended
            ? action->on_extended(flash, firmware->segments, firmware->segment_count)
            : checked(action->on_array(flash, firmware->segments, firmware->segment_count));
    if (result && action->on_array == vnor_verify_segments && has_failed_with(VNOR_E_MISMATCH))
        explain_mismatch(invocation, area, firmware);
    return result;
}

/* Adds the work of a write to its JSON, and returns it in words. */
static struct short_string put_work(json_t *result, const vnor_write_counts *counts) {
    if (!counts)
        return (struct short_string){""};
    put_number(result, "erased_blocks", counts->erased_blocks);
    put_number(result, "erased_bytes", counts->erased_bytes);
    put_number(result, "programmed_bytes", counts->programmed_bytes);
    struct short_string erased =
        short_printf("%s (%s)", format_count(counts->erased_blocks, "block").text,
                     format_size(counts->erased_bytes).text);
    return short_printf(
        ": erased %s, programmed %s", counts->erased_blocks ? erased.text : "nothing",
        counts->programmed_bytes ? format_size(counts->programmed_bytes).text : "nothing");
}

static int print_summary(const struct invocation *invocation, const struct action *action,
                         const struct area *area, const vnor_firmware *firmware) {
    size_t count = firmware->segment_count;
    json_t *result = chip_result(invocation);
    put_text(result, "format", firmware->format->name);
    put_number(result, "offset", firmware->segments[0].offset);
    put_number(result, "size", firmware->size);
    put_number(result, "segments", count);
    if (arg_given(invocation, "crop"))
        put_number(result, "cropped", firmware->cropped);
    struct short_string work = put_work(result, vnor_last_write(invocation->flash));
    return print_result(invocation, result, "%s %s %s %s %s 0x%X (%s)%s", action->done,
                        format_size(firmware->size).text, action->preposition, area->name,
                        count > 1 ? short_printf("in %zu segments from", count).text : "at",
                        firmware->segments[0].offset, firmware->format->title, work.text);
}

static int put_path(const struct invocation *invocation, const char *path,
                    const struct action *action) {
    struct area area;
    vnor_firmware *firmware;
    int result = option_area(invocation, &area);
    if (!result)
        result = firmware_of(invocation, path, area.size, &firmware);
    if (result && area.is_extended && has_failed_with(VNOR_E_RANGE))
        cli_error_prefix("cannot use %s", area.name);
    if (result)
        return result;
    print_notices(firmware);
    result = send_firmware(invocation, action, &area, firmware) ||
             (action->done && print_summary(invocation, action, &area, firmware));
    vnor_free(firmware);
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
    return put_file(invocation, &(struct action){"wrote", "to", vnor_write_segments,
                                                 .after_interrupt =
                                                     "if the write has begun, the daemon finishes "
                                                     "the block that it is at and then stops"});
}

static int run_program(struct invocation *invocation) {
    return put_file(invocation,
                    &(struct action){"programmed", "into", vnor_program_segments, program_extended,
                                     "the daemon programs no further"});
}

static int run_load(struct invocation *invocation) {
    return put_file(invocation,
                    &(struct action){"loaded", "into", vnor_load_segments,
                                     .after_interrupt = "the daemon loads what it has been sent"});
}

static int run_verify(struct invocation *invocation) {
    return put_file(invocation,
                    &(struct action){"verified", "of", vnor_verify_segments, verify_extended});
}

static const struct parameter put_parameters[] = {
    CHIP_NAME,
    {"FILE", PATH, .help = "a firmware file; - is standard input"},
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
    .parameters = {put_parameters, placing_parameters, file_parameters},
    .needs = NEEDS_CHIP,
    .run = run_write,
};

const struct command program_command = {
    .name = "program",
    .summary = "Program a file without erasing",
    .details = "It is refused, with nothing changed, if a 0 would have to become 1.",
    .example = "vnor program boot serial.hex",
    .parameters = {put_parameters, placing_parameters, file_parameters, extended_parameters},
    .needs = NEEDS_CHIP,
    .run = run_program,
};

const struct command load_command = {
    .name = "load",
    .summary = "Set the cells from a file, at no cost in time or wear",
    .example = "vnor load boot dump.bin --swap-bytes",
    .parameters = {put_parameters, placing_parameters, file_parameters},
    .needs = NEEDS_CHIP,
    .run = run_load,
};

const struct command verify_command = {
    .name = "verify",
    .summary = "Compare a chip with a file",
    .details = "If they differ, it counts the bytes and shows the first ranges.",
    .example = "vnor verify boot bios.bin --offset 64K",
    .parameters = {put_parameters, placing_parameters, file_parameters, extended_parameters},
    .needs = NEEDS_CHIP,
    .run = run_verify,
};
