/*
 * Reads and writes the lines of Intel HEX and S-record files. A line is a start code, followed by
 * hexadecimal bytes of which the last is a checksum.
 */
#ifndef CLI_FIRMWARE_RECORD_H
#define CLI_FIRMWARE_RECORD_H

#include "client/cli/framework/input_file.h"
#include "client/cli/framework/values.h"

#include <stdio.h>

/* data bytes per written record; old device programmers expect 16 */
enum { RECORD_DATA_WRITTEN = 16 };

struct record_rules {
    size_t uncounted; /* the number of bytes that a record's length byte does not count */
    uint8_t sum;      /* the required sum of all bytes, including the checksum */
};

/* A record's bytes without the checksum. */
struct record {
    uint8_t bytes[255 + 5];
    size_t size;
};

/* Decodes the digits after the start code, and checks the length and the checksum. */
int record_parse(const char *digits, const struct record_rules *rules, struct record *record);
/* Returns the big-endian number in the `size` bytes from `start`. */
uint32_t record_number(const struct record *record, size_t start, size_t size);

/*
 * To write a record, initialise it as {.size = 1} and add its fields. record_print() then fills in
 * the length byte and adds the checksum.
 */
void record_add_number(struct record *record, uint32_t number, size_t size);
void record_add_bytes(struct record *record, const uint8_t *bytes, size_t size);
void record_print(FILE *out, const char *mark, const struct record_rules *rules,
                  struct record *record);

#endif
