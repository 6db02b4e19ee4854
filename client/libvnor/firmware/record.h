/*
 * Reads and writes the lines of Intel HEX and S-record files. A record is a start code, followed by
 * hexadecimal bytes of which the last is a checksum.
 */
#ifndef LIBVNOR_FIRMWARE_RECORD_H
#define LIBVNOR_FIRMWARE_RECORD_H

#include "client/libvnor/firmware/reader.h"
#include "lib/base/units.h"

/* data bytes per written record; old device programmers expect 16 */
enum { RECORD_DATA_WRITTEN = 16 };

struct record_rules {
    bool (*starts_record)(const char *line);
    const char *start_rule; /* the complaint about a line that has lost its start code */
    size_t start_length;    /* the characters of the start code */
    size_t uncounted;       /* the number of bytes that a record's length byte does not count */
    uint8_t sum;            /* the required sum of all bytes, including the checksum */
};

/* A record's bytes without the checksum. */
struct record {
    const char *line; /* from its start code on; NULL at the end of the file */
    uint8_t bytes[255 + 5];
    size_t size;
};

static inline bool starts_like_srec(const char *line) {
    return (line[0] == 'S' || line[0] == 's') && isdigit((unsigned char)line[1]);
}

/* Returns true if the text starts with a sign that begins a comment in some tool's files. */
bool starts_comment(const char *text);
/* These return the value of one hexadecimal digit, and of two. */
uint8_t digit_value(char digit);
uint8_t hex_byte(const char *digits);

/* The caller sets the first two fields, and zeroes the rest. */
struct record_scanner {
    struct reader *reader;
    const struct record_rules *rules;
    char *rest;       /* what is left of the present line, or NULL */
    bool is_in_block; /* A comment in the style of C has begun on an earlier line. */
    bool has_passed_text, has_passed_record; /* Each of these gets one notice at most. */
};

/* Reads the next record, and checks its length and checksum. It passes over comments, and over
 * other lines that cannot be what is left of a record. `is_past_end` lets those hold any bytes. */
vnor_status record_next(struct record_scanner *scanner, bool is_past_end, struct record *record);
/* Returns the big-endian number in the `size` bytes from `start`. */
uint32_t record_number(const struct record *record, size_t start, size_t size);

/*
 * To write a record, initialise it as {.size = 1} and add its fields. record_print() then fills in
 * the length byte and adds the checksum.
 */
void record_add_number(struct record *record, uint32_t number, size_t size);
void record_add_bytes(struct record *record, const uint8_t *bytes, size_t size);
void record_print(FILE *out, const char *start_code, const struct record_rules *rules,
                  struct record *record);
void print_hex_byte(FILE *out, uint8_t byte);

#endif
