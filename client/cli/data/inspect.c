/* vnor inspect shows what a firmware file would put into a chip. The Python package reads files
 * through it. */
#include "client/cli/data/file_options.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/output_file.h"

static int write_data(const char *path, const vnor_firmware *firmware) {
    struct output_file file;
    if (output_open_live(&file, path))
        return EXIT_FAILED;
    for (size_t i = 0; i < firmware->segment_count; i++)
        fwrite(firmware->segments[i].data, 1, firmware->segments[i].size, file.stream);
    return output_commit(&file);
}

static json_t *firmware_json(const char *path, const vnor_firmware *firmware) {
    json_t *json = json_object();
    put_text(json, "file", path);
    put_text(json, "format", firmware->format->name);
    put_number(json, "size", firmware->size);
    put_number(json, "cropped", firmware->cropped);
    json_t *segments = put_json(json, "segments", json_array());
    for (size_t i = 0; i < firmware->segment_count; i++) {
        json_t *segment = json_object();
        put_number(segment, "offset", firmware->segments[i].offset);
        put_number(segment, "size", firmware->segments[i].size);
        json_array_append_new(segments, segment);
    }
    json_t *notices = put_json(json, "notices", json_array());
    for (size_t i = 0; i < firmware->notice_count; i++)
        json_array_append_new(notices, json_text(firmware->notices[i]));
    return json;
}

static void print_firmware(const char *path, const vnor_firmware *firmware) {
    print_line("%s: %s, %s in %s", path, firmware->format->title, format_size(firmware->size).text,
               format_count(firmware->segment_count, "segment").text);
    struct table table = {"lr"};
    for (size_t i = 0; i < firmware->segment_count; i++) {
        const vnor_segment *segment = &firmware->segments[i];
        table_row(&table, "0x%08X-0x%08X\t%s", segment->offset, segment->offset + segment->size - 1,
                  format_size(segment->size).text);
    }
    table_print(&table);
}

static int run_inspect(struct invocation *invocation) {
    const char *path = arg_text(invocation, "FILE"), *data = arg_text(invocation, "data");
    if (data && (is_standard_output(data) || is_same_file(data, path)))
        return usage_error("--data needs a file of its own");
    vnor_firmware *firmware;
    int result = firmware_of(invocation, path, arg_number(invocation, "size", 0), &firmware);
    if (result)
        return result;
    print_notices(firmware);
    if (data && write_data(data, firmware))
        result = EXIT_FAILED;
    else if (invocation->json)
        print_json(firmware_json(path, firmware));
    else
        print_firmware(path, firmware);
    vnor_free(firmware);
    return result;
}

const struct command inspect_command = {
    .name = "inspect",
    .summary = "Show a firmware file's format and segments",
    .details = "It needs no daemon. The offsets are those that 'vnor write' would use with the "
               "same options.",
    .example = "vnor inspect app.elf\nvnor inspect app.elf --base 0x60000000 --size 1M --crop",
    .parameters = {PARAMETERS({"FILE", PATH, .help = "a firmware file; - is standard input"},
                              {"size", NUMBER, "N", "the chip's size (default: 4 GiB)", .min = 1,
                               .max = UINT32_MAX},
                              {"data", PATH, "FILE",
                               "write the bytes of the segments there, one after another"}),
                   placing_parameters, file_parameters},
    .run = run_inspect,
};
