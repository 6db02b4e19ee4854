/* Intel HEX. A record is ':', a length, a 16-bit address, a type, data and a checksum. */
#include "client/libvnor/firmware/format.h"
#include "client/libvnor/firmware/record.h"
#include "lib/base/numbers.h"

enum type { DATA, END, SEGMENT, SEGMENT_START, LINEAR, LINEAR_START, TYPE_COUNT };
enum { HEAD = 4, WINDOW = 0x10000 };

static bool starts_record(const char *line) {
    return line[0] == ':';
}

static const struct record_rules rules = {
    .starts_record = starts_record,
    .start_rule = "an Intel HEX record starts with ':'",
    .start_length = 1,
    .uncounted = HEAD + 1,
    .sum = 0,
};

struct state {
    uint32_t base;
    bool segmented; /* If set, addresses wrap within 64 KiB of the base. */
    uint32_t end_line;
    bool may_end; /* The last record was an end record, or CP/M's: a data record without data. */
};

static vnor_status read_data(struct reader *reader, const struct state *state,
                             const struct record *record) {
    uint32_t address = record_number(record, 1, 2);
    const uint8_t *data = record->bytes + HEAD;
    size_t size = record->size - HEAD, unwrapped = size;
    if (state->segmented)
        unwrapped = min_u64(size, (uint64_t)(WINDOW - address) * address_unit(&reader->options));
    vnor_status status = reader_add(reader, (uint64_t)state->base + address, data, unwrapped);
    return status ? status : reader_add(reader, state->base, data + unwrapped, size - unwrapped);
}

static vnor_status read_record(struct reader *reader, struct state *state,
                               const struct record *record) {
    static const size_t sizes[TYPE_COUNT] = {
        [SEGMENT] = 2, [SEGMENT_START] = 4, [LINEAR] = 2, [LINEAR_START] = 4};
    uint32_t type = record->bytes[3];
    size_t size = record->size - HEAD;
    state->may_end = type <= END && size == 0;
    if (state->end_line && !state->may_end)
        return invalid_file(reader, "the file goes on after the end record of line %u",
                            state->end_line);
    if (type >= TYPE_COUNT)
        return invalid_file(reader, "there is no record type %02X", type);
    if (type == DATA)
        return read_data(reader, state, record);
    if (size != sizes[type])
        return invalid_file(reader, "a record of type %02X holds %zu bytes, not %zu", type,
                            sizes[type], size);
    if (type == SEGMENT || type == LINEAR) {
        state->segmented = type == SEGMENT;
        state->base = record_number(record, HEAD, 2) << (state->segmented ? 4 : 16);
    }
    if (type == END && !state->end_line)
        state->end_line = reader->text.line;
    return VNOR_OK;
}

static vnor_status read_ihex(struct reader *reader) {
    struct state state = {0};
    struct record_scanner scanner = {.reader = reader, .rules = &rules};
    struct record record;
    bool has_records = false;
    do {
        if (record_next(&scanner, state.may_end, &record) ||
            (record.line && read_record(reader, &state, &record)))
            return reader->error.status;
        has_records |= record.line != NULL;
    } while (record.line);
    if (!has_records)
        return invalid_file(reader, "the file has no Intel HEX record");
    if (!state.may_end)
        return invalid_file(reader,
                            "the end record (:00000001FF) is missing; was the file cut short?");
    return VNOR_OK;
}

static void print_record(FILE *out, enum type type, uint32_t address, const uint8_t *data,
                         size_t size) {
    struct record record = {.size = 1};
    record_add_number(&record, address, 2);
    record_add_number(&record, type, 1);
    record_add_bytes(&record, data, size);
    record_print(out, ":", &rules, &record);
}

static void print_ihex(FILE *out, struct listing listing) {
    uint32_t window = 0, per_record = RECORD_DATA_WRITTEN / listing.unit;
    for (size_t done = 0, size; done < listing.size; done += size) {
        uint32_t address = listing.address + done / listing.unit;
        if (address / WINDOW != window) {
            window = address / WINDOW;
            print_record(out, LINEAR, 0, (uint8_t[]){window >> 8, window}, 2);
        }
        /* Aligned records never cross into the next window. */
        size = min_u64(listing.size - done,
                       (uint64_t)(per_record - address % per_record) * listing.unit);
        print_record(out, DATA, address, listing.bytes + done, size);
    }
    print_record(out, END, 0, NULL, 0);
}

const struct format format_ihex = {
    .info = {"ihex", "Intel HEX", .can_print = true},
    .other_names = "hex .hex .ihex .ihx .mcs",
    .is_text = true,
    .read = read_ihex,
    .print = print_ihex,
};
