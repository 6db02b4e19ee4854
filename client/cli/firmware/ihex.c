/* Intel HEX. A record is ':', a length, a 16-bit address, a type, data and a checksum. */
#include "client/cli/firmware/format.h"
#include "client/cli/firmware/record.h"

enum type { DATA, END, SEGMENT, SEGMENT_START, LINEAR, LINEAR_START, TYPE_COUNT };
enum { HEAD = 4, WINDOW = 0x10000 };

static const struct record_rules rules = {.uncounted = HEAD + 1, .sum = 0};

struct reader {
    uint32_t base;
    bool segmented; /* If set, addresses wrap within 64 KiB of the base. */
    uint32_t end_line;
};

static int read_record(struct reader *reader, const struct record *record, uint32_t line,
                       struct image *image) {
    static const size_t sizes[TYPE_COUNT] = {
        [SEGMENT] = 2, [SEGMENT_START] = 4, [LINEAR] = 2, [LINEAR_START] = 4};
    uint32_t address = record_number(record, 1, 2), type = record->bytes[3];
    const uint8_t *data = record->bytes + HEAD;
    size_t size = record->size - HEAD;
    if (type >= TYPE_COUNT)
        return invalid_input("there is no record type %02X", type);
    if (type == DATA) {
        size_t unwrapped = reader->segmented && address + size > WINDOW ? WINDOW - address : size;
        return image_add(image, (uint64_t)reader->base + address, data, unwrapped, line) ||
               image_add(image, reader->base, data + unwrapped, size - unwrapped, line);
    }
    if (size != sizes[type])
        return invalid_input("a record of type %02X holds %zu bytes, not %zu", type, sizes[type],
                             size);
    if (type == SEGMENT || type == LINEAR) {
        reader->segmented = type == SEGMENT;
        reader->base = record_number(record, HEAD, 2) << (reader->segmented ? 4 : 16);
    }
    if (type == END)
        reader->end_line = line;
    return 0;
}

static int read_ihex(struct text *text, struct image *image) {
    struct reader reader = {0};
    for (const char *line; (line = text_next_line(text));) {
        struct record record;
        if (reader.end_line)
            return invalid_input("the file goes on after the end record of line %u",
                                 reader.end_line);
        if (line[0] != ':')
            return invalid_input("an Intel HEX record starts with ':'");
        if (record_parse(line + 1, &rules, &record) ||
            read_record(&reader, &record, text->line, image))
            return EXIT_FAILED;
    }
    if (!reader.end_line)
        return invalid_input("the end record (:00000001FF) is missing; was the file cut short?");
    return 0;
}

static void write_record(FILE *out, enum type type, uint32_t address, const uint8_t *data,
                         size_t size) {
    struct record record = {.size = 1};
    record_add_number(&record, address, 2);
    record_add_number(&record, type, 1);
    record_add_bytes(&record, data, size);
    record_print(out, ":", &rules, &record);
}

static void write_ihex(FILE *out, uint32_t address, const uint8_t *bytes, size_t size) {
    for (uint32_t window = 0; size > 0;) {
        if (address / WINDOW != window) {
            window = address / WINDOW;
            write_record(out, LINEAR, 0, (uint8_t[]){window >> 8, window}, 2);
        }
        /* Aligned records never cross into the next window. */
        size_t room = RECORD_DATA_WRITTEN - address % RECORD_DATA_WRITTEN;
        size_t part = size < room ? size : room;
        write_record(out, DATA, address, bytes, part);
        address += part;
        bytes += part;
        size -= part;
    }
    write_record(out, END, 0, NULL, 0);
}

const struct format format_ihex = {
    .names = "ihex hex",
    .extensions = "hex ihex ihx mcs",
    .title = "Intel HEX",
    .read_text = read_ihex,
    .write = write_ihex,
};
