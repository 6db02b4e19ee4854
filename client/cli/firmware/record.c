#include "client/cli/firmware/record.h"

#include <string.h>

static uint8_t digit_value(char digit) {
    return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

static uint8_t byte_value(const char *digits) {
    return digit_value(digits[0]) << 4 | digit_value(digits[1]);
}

static uint8_t checksum(const struct record_rules *rules, const struct record *record) {
    uint8_t rest = rules->sum;
    for (size_t i = 0; i < record->size; i++)
        rest -= record->bytes[i];
    return rest;
}

int record_parse(const char *digits, const struct record_rules *rules, struct record *record) {
    size_t count = strspn(digits, HEX_DIGITS);
    if (digits[count] & 0x80)
        return invalid_input("the record holds a character that is no hexadecimal digit");
    if (digits[count])
        return invalid_input("'%c' is no hexadecimal digit", digits[count]);
    if (count < 4)
        return invalid_input("the record is cut short");
    size_t size = byte_value(digits) + rules->uncounted;
    if (count != 2 * size)
        return invalid_input("the record has %zu digits, but its length byte calls for %zu", count,
                             2 * size);
    record->size = size - 1;
    for (size_t i = 0; i < size; i++)
        record->bytes[i] = byte_value(digits + 2 * i);
    if (record->bytes[record->size] != checksum(rules, record))
        return invalid_input("bad checksum: found %02X, expected %02X", record->bytes[record->size],
                             checksum(rules, record));
    return 0;
}

uint32_t record_number(const struct record *record, size_t start, size_t size) {
    uint32_t number = 0;
    for (size_t i = 0; i < size; i++)
        number = number << 8 | record->bytes[start + i];
    return number;
}

void record_add_number(struct record *record, uint32_t number, size_t size) {
    while (size-- > 0)
        record->bytes[record->size++] = number >> 8 * size;
}

void record_add_bytes(struct record *record, const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        record->bytes[record->size++] = bytes[i];
}

void record_print(FILE *out, const char *mark, const struct record_rules *rules,
                  struct record *record) {
    record->bytes[0] = record->size + 1 - rules->uncounted;
    record->bytes[record->size] = checksum(rules, record);
    fputs(mark, out);
    for (size_t i = 0; i <= record->size; i++) {
        putc_unlocked(HEX_DIGITS[record->bytes[i] >> 4], out);
        putc_unlocked(HEX_DIGITS[record->bytes[i] & 0xF], out);
    }
    putc_unlocked('\n', out);
}
