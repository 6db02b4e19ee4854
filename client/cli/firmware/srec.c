/* Motorola S-records. A record is 'S', a type digit, a length, an address, data and a checksum. */
#include "client/cli/firmware/format.h"
#include "client/cli/firmware/record.h"

#include <ctype.h>

static const struct record_rules rules = {.uncounted = 1, .sum = 0xFF};

static const struct type {
    enum role { RESERVED, HEADER, DATA, COUNT, END } role;
    size_t address_size;
} types[10] = {
    {HEADER, 2}, {DATA, 2},  {DATA, 3}, {DATA, 4}, {RESERVED, 0},
    {COUNT, 2},  {COUNT, 3}, {END, 4},  {END, 3},  {END, 2},
};

/*
 * `records` counts the data records since the last header or end record, because several files may
 * have been concatenated.
 */
static int read_record(const struct type *type, const struct record *record, uint32_t *records,
                       uint32_t line, struct image *image) {
    size_t head = 1 + type->address_size;
    if (record->size < head)
        return invalid_input("the record is too short for its address");
    uint32_t address = record_number(record, 1, type->address_size);
    if (type->role == DATA) {
        ++*records;
        return image_add(image, address, record->bytes + head, record->size - head, line);
    }
    if (type->role != HEADER && record->size > head)
        return invalid_input("a record of this type holds no data");
    if (type->role != COUNT)
        *records = 0;
    else if (address != *records % (1U << 8 * type->address_size))
        return invalid_input("the file counts %u data records, but holds %u", address, *records);
    return 0;
}

static int read_srec(struct text *text, struct image *image) {
    uint32_t records = 0;
    for (const char *line; (line = text_next_line(text));) {
        struct record record;
        if ((line[0] != 'S' && line[0] != 's') || !isdigit((unsigned char)line[1]))
            return invalid_input("an S-record starts with 'S' and a digit");
        const struct type *type = &types[line[1] - '0'];
        if (type->role == RESERVED)
            return invalid_input("there is no record type S%c", line[1]);
        if (record_parse(line + 2, &rules, &record) ||
            read_record(type, &record, &records, text->line, image))
            return EXIT_FAILED;
        image->is_open_ended = type->role != COUNT && type->role != END;
    }
    return 0;
}

static void write_record(FILE *out, int type, uint32_t address, const uint8_t *data, size_t size) {
    struct record record = {.size = 1};
    record_add_number(&record, address, types[type].address_size);
    record_add_bytes(&record, data, size);
    record_print(out, (char[]){'S', (char)('0' + type), '\0'}, &rules, &record);
}

static void write_srec(FILE *out, uint32_t address, const uint8_t *bytes, size_t size) {
    uint64_t end = (uint64_t)address + size;
    int type = 3; /* S1, S2 and S3 have addresses of 16, 24 and 32 bits. */
    if (end <= 1 << 16)
        type = 1;
    else if (end <= 1 << 24)
        type = 2;
    uint32_t records = 0;
    write_record(out, 0, 0, (const uint8_t *)"vnor", 4);
    for (size_t done = 0; done < size; done += RECORD_DATA_WRITTEN, records++) {
        size_t part = size - done < RECORD_DATA_WRITTEN ? size - done : RECORD_DATA_WRITTEN;
        write_record(out, type, address + done, bytes + done, part);
    }
    write_record(out, records < 1 << 16 ? 5 : 6, records, NULL, 0);
    write_record(out, 10 - type, 0, NULL, 0); /* S9 ends S1, S8 ends S2, S7 ends S3 */
}

const struct format format_srec = {
    .names = "srec s-record",
    .extensions = "srec s19 s28 s37 mot",
    .title = "S-records",
    .read_text = read_srec,
    .write = write_srec,
};
