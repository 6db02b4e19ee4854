#include "client/libvnor/firmware/record.h"

/* The shortest record that holds data has more digits than this. */
enum { RECORD_DIGITS = 10 };

static uint8_t digit_value(char digit) {
    return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

uint8_t hex_byte(const char *digits) {
    return digit_value(digits[0]) << 4 | digit_value(digits[1]);
}

static uint8_t checksum(const struct record_rules *rules, const struct record *record) {
    uint8_t rest = rules->sum;
    for (size_t i = 0; i < record->size; i++)
        rest -= record->bytes[i];
    return rest;
}

bool starts_comment(const char *text) {
    return (text[0] && strchr(";#*!", text[0])) ||
           (text[0] == '/' && (text[1] == '/' || text[1] == '*'));
}

/* Decodes the digits after the start code. A comment may follow them. */
static vnor_status parse_digits(const char *digits, const struct record_rules *rules,
                                struct record *record, struct error *error) {
    size_t count = strspn(digits, HEX_DIGITS);
    bool ends = !digits[count] || starts_comment(digits + count + strspn(digits + count, " "));
    if (!ends && digits[count] & 0x80)
        return fail(error, VNOR_E_INVALID,
                    "the record holds a character that is no hexadecimal digit");
    if (!ends)
        return fail(error, VNOR_E_INVALID, "'%c' is no hexadecimal digit", digits[count]);
    if (count < 4)
        return fail(error, VNOR_E_INVALID, "the record is cut short");
    size_t size = hex_byte(digits) + rules->uncounted;
    if (count != 2 * size)
        return fail(error, VNOR_E_INVALID,
                    "the record has %zu digits, but its length byte calls for %zu", count,
                    2 * size);
    record->size = size - 1;
    for (size_t i = 0; i < size; i++)
        record->bytes[i] = hex_byte(digits + 2 * i);
    if (record->bytes[record->size] != checksum(rules, record))
        return fail(error, VNOR_E_INVALID, "bad checksum: found %02X, expected %02X",
                    record->bytes[record->size], checksum(rules, record));
    return VNOR_OK;
}

/* ';' is one bit away from ':', so what looks like a comment may be a record that is damaged. */
static bool is_comment(const char *line, const struct record_rules *rules) {
    return starts_comment(line) &&
           (strnlen(line, RECORD_DIGITS) < RECORD_DIGITS || rules->starts_record(line + 1) ||
            parse_digits(line + rules->start_length, rules, &(struct record){0},
                         &(struct error){0}) != VNOR_OK);
}

static bool has_record_digits(const char *line) {
    for (size_t count = 0; *line; line++) {
        count = isxdigit((unsigned char)*line) ? count + 1 : 0;
        if (count == RECORD_DIGITS)
            return true;
    }
    return false;
}

vnor_status record_next(struct reader *reader, const struct record_rules *rules, bool is_past_end,
                        struct record *record) {
    while ((record->line = text_next_line(&reader->text))) {
        const char *line = record->line;
        if (rules->starts_record(line))
            return parse_digits(line + rules->start_length, rules, record, &reader->error);
        if (is_comment(line, rules))
            continue;
        if (has_record_digits(line) || (!is_past_end && strstr(line, TEXT_DAMAGE)))
            return invalid_file(reader, "%s", rules->start_rule);
        if (!is_past_end && !reader->has_passed_text)
            reader_notice(reader, "has text that is no record on line %u, which is passed over",
                          reader->text.line);
        reader->has_passed_text = true;
    }
    return VNOR_OK;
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

void print_hex_byte(FILE *out, uint8_t byte) {
    putc_unlocked(HEX_DIGITS[byte >> 4], out);
    putc_unlocked(HEX_DIGITS[byte & 0xF], out);
}

void record_print(FILE *out, const char *start_code, const struct record_rules *rules,
                  struct record *record) {
    record->bytes[0] = record->size + 1 - rules->uncounted;
    record->bytes[record->size] = checksum(rules, record);
    fputs(start_code, out);
    for (size_t i = 0; i <= record->size; i++)
        print_hex_byte(out, record->bytes[i]);
    putc_unlocked('\n', out);
}
