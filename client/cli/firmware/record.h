/* The lines of Intel HEX and S-record files: a mark, then bytes in hexadecimal with a checksum. */
#ifndef CLI_FIRMWARE_RECORD_H
#define CLI_FIRMWARE_RECORD_H

#include "client/cli/firmware/text.h"

#include <stdio.h>

enum { RECORD_DATA_WRITTEN = 16 }; /* as other tools do, and old programmers expect */

struct record_rules {
    size_t uncounted; /* how many of a record's bytes its first byte, the length, leaves out */
    uint8_t sum;      /* of all its bytes, the checksum too */
};

/* A record's bytes without the checksum. */
struct record {
    uint8_t bytes[255 + 5];
    size_t size;
};

/* Decodes what follows the mark, and checks its length and checksum. */
int record_parse(const char *digits, const struct record_rules *rules, struct record *record);
/* The big-endian number in `size` bytes from `start`. */
uint32_t record_number(const struct record *record, size_t start, size_t size);

/* A record starts as {.size = 1}: record_print() fills in the length, and adds the checksum. */
void record_add_number(struct record *record, uint32_t number, size_t size);
void record_add_bytes(struct record *record, const uint8_t *bytes, size_t size);
void record_print(FILE *out, const char *mark, const struct record_rules *rules,
                  struct record *record);

#endif
