#include "client/libvnor/firmware/record.h"

/* The shortest record that holds data has more digits than this. */
enum { RECORD_DIGITS = 10 };

uint8_t digit_value(char digit) {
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

/* Decodes the first `count` digits after the start code. */
static vnor_status parse_digits(const char *digits, size_t count, const struct record_rules *rules,
                                struct record *record, struct error *error) {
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

/* Returns true if a sound record follows the start code that `text` has, or should have. */
static bool has_sound_digits(const char *text, const struct record_rules *rules) {
    if (strnlen(text, RECORD_DIGITS) < RECORD_DIGITS)
        return false;
    const char *digits = text + rules->start_length;
    return !parse_digits(digits, strspn(digits, HEX_DIGITS), rules, &(struct record){0},
                         &(struct error){0});
}

/* Keeps what follows on the present line for the next turn. */
static void keep_rest(struct record_scanner *scanner, char *rest) {
    rest += strspn(rest, " ");
    scanner->rest = *rest ? rest : NULL;
}

/* A comment may follow the record. */
static vnor_status take_record(struct record_scanner *scanner, char *line, struct record *record) {
    struct reader *reader = scanner->reader;
    char *digits = line + scanner->rules->start_length;
    size_t count = strspn(digits, HEX_DIGITS);
    record->line = line;
    keep_rest(scanner, digits + count);
    if (!scanner->rest || starts_comment(scanner->rest))
        return parse_digits(digits, count, scanner->rules, record, &reader->error);
    if (digits[count] & 0x80)
        return invalid_file(reader, "the record holds a character that is no hexadecimal digit");
    return invalid_file(reader, "'%c' is no hexadecimal digit", digits[count]);
}

/* A record in a comment may have been turned off on purpose, or a line ending may be missing. */
static void pass_comment(struct record_scanner *scanner, char *comment) {
    bool begins_block = !scanner->is_in_block && !strncmp(comment, "/*", 2);
    if (begins_block || scanner->is_in_block) {
        char *end = strstr(comment + (begins_block ? 2 : 0), "*/");
        scanner->is_in_block = !end;
        if (end) {
            *end = '\0';
            keep_rest(scanner, end + 2);
        }
    }
    for (; *comment && !scanner->has_passed_record; comment++) {
        if (!scanner->rules->starts_record(comment) || !has_sound_digits(comment, scanner->rules))
            continue;
        reader_notice(scanner->reader,
                      "has a record inside a comment on line %u, which is left out",
                      scanner->reader->text.line);
        scanner->has_passed_record = true;
    }
}

static bool has_record_digits(const char *line) {
    for (size_t count = 0; *line; line++) {
        count = isxdigit((unsigned char)*line) ? count + 1 : 0;
        if (count == RECORD_DIGITS)
            return true;
    }
    return false;
}

static vnor_status pass_text(struct record_scanner *scanner, const char *line, bool is_past_end) {
    struct reader *reader = scanner->reader;
    if (has_record_digits(line) || (!is_past_end && strstr(line, TEXT_DAMAGE)))
        return invalid_file(reader, "%s%s", scanner->rules->start_rule,
                            reader->image.count ? "" : "; --skip leaves out a header");
    if (!is_past_end && !scanner->has_passed_text)
        reader_notice(reader, "has text that is no record on line %u, which is passed over",
                      reader->text.line);
    scanner->has_passed_text |= !is_past_end;
    return VNOR_OK;
}

vnor_status record_next(struct record_scanner *scanner, bool is_past_end, struct record *record) {
    const struct record_rules *rules = scanner->rules;
    for (char *line;
         (line = scanner->rest ? scanner->rest : text_next_line(&scanner->reader->text));) {
        scanner->rest = NULL;
        if (!scanner->is_in_block && rules->starts_record(line))
            return take_record(scanner, line, record);
        /* ';' is one bit away from ':', so what looks like a comment may be a damaged record. */
        if (scanner->is_in_block || (starts_comment(line) && !has_sound_digits(line, rules)))
            pass_comment(scanner, line);
        else if (pass_text(scanner, line, is_past_end))
            return scanner->reader->error.status;
    }
    record->line = NULL;
    if (scanner->is_in_block && !is_past_end)
        return invalid_file(scanner->reader, "a comment has no end; was the file cut short?");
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
