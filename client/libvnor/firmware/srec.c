/* Motorola S-records. A record is 'S', a type digit, a length, an address, data and a checksum. */
#include "client/libvnor/firmware/format.h"
#include "client/libvnor/firmware/record.h"
#include "lib/base/numbers.h"

static const struct record_rules rules = {
    .starts_record = starts_like_srec,
    .start_rule = "an S-record starts with 'S' and a digit",
    .start_length = 2,
    .uncounted = 1,
    .sum = 0xFF,
};

static const struct type {
    enum role { RESERVED, HEADER, DATA, COUNT, END } role;
    size_t address_size;
} types[10] = {
    {HEADER, 2}, {DATA, 2},  {DATA, 3}, {DATA, 4}, {RESERVED, 0},
    {COUNT, 2},  {COUNT, 3}, {END, 4},  {END, 3},  {END, 2},
};

/* Some tools make a count as wide as their addresses, whatever the record's type. */
static vnor_status check_count(struct reader *reader, const struct record *record,
                               uint32_t records) {
    size_t width = record->size - 1;
    if (width > sizeof records)
        return invalid_file(reader, "a count has at most four bytes");
    uint32_t count = record_number(record, 1, width);
    if (count != records % (UINT64_C(1) << 8 * width))
        return invalid_file(reader, "the file counts %u data records, but holds %u", count,
                            records);
    return VNOR_OK;
}

/*
 * `records` counts the data records since the last header or end record, because several files may
 * have been concatenated.
 */
static vnor_status read_record(struct reader *reader, const struct type *type,
                               const struct record *record, uint32_t *records) {
    size_t head = 1 + type->address_size;
    if (type->role == RESERVED)
        return invalid_file(reader, "there is no record type S%c", record->line[1]);
    if (record->size < head)
        return invalid_file(reader, "the record is too short for its address");
    if (type->role == COUNT)
        return check_count(reader, record, *records);
    if (type->role == END && record->size > head)
        return invalid_file(reader, "an end record holds no data");
    if (type->role != DATA) {
        *records = 0;
        return VNOR_OK;
    }
    ++*records;
    return reader_add(reader, record_number(record, 1, type->address_size), record->bytes + head,
                      record->size - head);
}

static vnor_status read_srec(struct reader *reader) {
    uint32_t records = 0;
    enum role last = RESERVED;
    struct record_scanner scanner = {.reader = reader, .rules = &rules};
    for (struct record record;;) {
        if (record_next(&scanner, last == END, &record))
            return reader->error.status;
        if (!record.line)
            break;
        const struct type *type = &types[record.line[1] - '0'];
        if (read_record(reader, type, &record, &records))
            return reader->error.status;
        last = type->role;
    }
    if (last != COUNT && last != END)
        reader_notice(reader, "ends with neither a count nor an end record; was it cut short?");
    return VNOR_OK;
}

static void print_record(FILE *out, int type, uint32_t address, const uint8_t *data, size_t size) {
    struct record record = {.size = 1};
    record_add_number(&record, address, types[type].address_size);
    record_add_bytes(&record, data, size);
    record_print(out, (char[]){'S', (char)('0' + type), '\0'}, &rules, &record);
}

static void print_srec(FILE *out, struct listing listing) {
    uint64_t end = (uint64_t)listing.address + listing.size / listing.unit;
    int type = 3; /* S1, S2 and S3 have addresses of 16, 24 and 32 bits. */
    if (end <= 1 << 16)
        type = 1;
    else if (end <= 1 << 24)
        type = 2;
    uint32_t records = 0;
    print_record(out, 0, 0, (const uint8_t *)"vnor", 4);
    for (size_t done = 0; done < listing.size; done += RECORD_DATA_WRITTEN, records++)
        print_record(out, type, listing.address + done / listing.unit, listing.bytes + done,
                     min_u64(listing.size - done, RECORD_DATA_WRITTEN));
    print_record(out, records < 1 << 16 ? 5 : 6, records, NULL, 0);
    print_record(out, 10 - type, 0, NULL, 0); /* S9 ends S1, S8 ends S2, S7 ends S3 */
}

const struct format format_srec = {
    .info = {"srec", "S-records", .can_print = true},
    .other_names = "s-record .srec .s19 .s28 .s37 .mot",
    .is_text = true,
    .read = read_srec,
    .print = print_srec,
};
