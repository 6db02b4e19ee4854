#include "client/cli/cfi/rows.h"

#include "client/base/array.h"
#include "lib/base/numbers.h"
#include "lib/base/units.h"

enum {
    MAX_WORD_DIGITS = 16, /* A longer number is a string of bytes, as `xxd -p` prints. */
    OD_ADDRESS_DIGITS = 7,
    J_LINK_ADDRESS_DIGITS = 8,
    OCTAL_BYTE_DIGITS = 3,
    OCTAL_WORD_DIGITS = 6,
    MAX_ASCII_COLUMN = 64,
};

/* ---- Numbers ---- */

struct number {
    const char *digits;
    size_t count;     /* of digits; 0 if this is no number */
    bool has_colon;   /* It is followed by a colon, as most addresses are. */
    const char *rest; /* what follows it and its separators */
};

/* Takes 51, 0x51 or 51h. */
static struct number number_at(const char *text) {
    const char *digits = strncasecmp(text, "0x", 2) == 0 ? text + 2 : text;
    size_t count = strspn(digits, HEX_DIGITS);
    const char *end = digits + count + (digits[count] == 'h');
    const char *next = end + strspn(end, " ");
    bool is_j_link_address = count == J_LINK_ADDRESS_DIGITS && strncmp(end, " = ", 3) == 0;
    if (is_j_link_address || (count && *next == ':' && (next == end || next[1] == ' ' || !next[1])))
        return (struct number){digits, count, true, next + 1 + strspn(next + 1, " ")};
    if (!strchr(" ,}", *end))
        return (struct number){.rest = text};
    return (struct number){digits, count, false, end + strspn(end, " ,")};
}

/* C prints a byte below 10h as 0x2. */
static size_t digits_of(struct number number) {
    return number.count == 1 ? 2 : number.count;
}

/* Returns how many bytes a number stands for in this row, or 0 if it cannot be data. */
static size_t size_of(struct number number, const struct dump_row *row) {
    size_t digits = digits_of(number);
    if (number.has_colon)
        return 0;
    if (row->may_be_octal && (digits == OCTAL_BYTE_DIGITS || digits == OCTAL_WORD_DIGITS))
        return strspn(number.digits, "01234567") == digits ? digits / OCTAL_BYTE_DIGITS : 0;
    bool is_string = (row->digits ? row->digits : digits) > MAX_WORD_DIGITS;
    bool is_word = digits <= MAX_WORD_DIGITS && is_power_of_2(digits);
    return digits % 2 == 0 && (is_string || is_word) ? digits / 2 : 0;
}

static void put_bytes(struct number number, size_t size, bool is_string, struct dump_byte *bytes) {
    uint64_t value = 0;
    if (!is_string)
        scale_digits(number.digits, number.count, number.count > 2 * size ? 8 : 16, 1, &value);
    for (size_t i = 0; i < size; i++) {
        if (is_string) {
            scale_digits(number.digits + 2 * i, min_u64(number.count, 2), 16, 1, &value);
            bytes[i] = (struct dump_byte){{value, value}};
        } else {
            bytes[i] = (struct dump_byte){{value >> 8 * (size - 1 - i), value >> 8 * i}};
        }
    }
}

/* ---- The ASCII column ---- */

/* Mailers squeeze blanks, and may wrap the column at one. */
static bool spells(const char *text, const struct dump_byte *bytes, size_t size,
                   enum byte_order order) {
    for (size_t i = 0; i < size; i++) {
        uint8_t byte = bytes[i].in_order[order];
        if (byte == ' ' && !*text)
            return true;
        text += strspn(text, " ");
        if (byte != ' ' && *text++ != (byte > ' ' && byte <= '~' ? byte : '.'))
            return false;
    }
    return !*text;
}

/* Returns true if `text` is the row's bytes as characters, which may look like further numbers. */
static bool is_ascii_column(const char *text, const struct dump_rows *rows,
                            const struct dump_row *row) {
    const struct dump_byte *bytes = &rows->bytes[row->start];
    return *text && row->size <= MAX_ASCII_COLUMN &&
           (spells(text, bytes, row->size, HIGH_BYTE_FIRST) ||
            spells(text, bytes, row->size, LOW_BYTE_FIRST));
}

/* ---- Lines ---- */

/* Skips mail quoting, a log's time stamp, and labels such as "cfi:" or "table[] = {". */
static const char *skip_prefix(const char *line) {
    for (;;) {
        line += strspn(line, " >|:={");
        size_t length = strcspn(line, *line == '[' ? "]" : " >");
        if (*line == '[' && line[length])
            length++;
        else if (!length || number_at(line).count ||
                 !(line[length] == '>' || strchr(":]", line[length - 1])))
            return line;
        line += length;
    }
}

/* Without a colon, an address is known by its length, which differs from that of the data. */
static bool is_address(struct number first, const struct dump_row *last) {
    if (first.has_colon || first.count <= 2 || first.count > MAX_WORD_DIGITS)
        return first.has_colon && first.count <= MAX_WORD_DIGITS;
    if (last && last->address && first.count == last->digits)
        return false;
    struct number second = number_at(first.rest);
    if (!second.count)
        return !*first.rest && last && first.count == last->address_digits;
    return second.count != first.count;
}

/* Adds the numbers at the start of `text` to the row, and returns what follows them. */
static const char *take_numbers(const char *text, struct dump_rows *rows, struct dump_row *row) {
    while (!is_ascii_column(text, rows, row)) {
        struct number number = number_at(text);
        size_t size = size_of(number, row);
        if (!size)
            break;
        struct dump_row longer = *row;
        longer.size += size;
        longer.digits = row->digits ? row->digits : digits_of(number);
        bool is_string = longer.digits > MAX_WORD_DIGITS;
        put_bytes(number, size, is_string, &rows->bytes[row->start + row->size]);
        /* xxd prints an odd last byte alone. */
        if (!is_string && digits_of(number) != longer.digits &&
            !is_ascii_column(number.rest, rows, &longer))
            break;
        *row = longer;
        text = number.rest;
    }
    return text;
}

struct reader {
    struct dump_rows *rows;
    bool is_open;  /* The last row ended with a number, so the next line may continue it. */
    bool saw_text; /* since the last row */
};

static int add_row(struct reader *reader, struct dump_row row) {
    struct dump_rows *rows = reader->rows;
    struct dump_row *larger =
        array_reserve(rows->rows, &rows->capacity, rows->count + 1, sizeof row);
    if (!larger)
        return out_of_memory();
    row.follows_text = reader->saw_text;
    reader->saw_text = false;
    rows->rows = larger;
    rows->rows[rows->count++] = row;
    rows->byte_count += row.size;
    return 0;
}

/* A line without an address continues the last row, is a row of bare numbers, or is other text. */
static int read_bare_line(struct reader *reader, const char *line, struct dump_row row,
                          struct dump_row *last) {
    struct dump_rows *rows = reader->rows;
    bool continues = reader->is_open && last && last->address;
    if (last && !reader->saw_text && is_ascii_column(line, rows, last)) {
        reader->is_open = false;
        return 0;
    }
    if (continues)
        row = *last;
    else if (last && !reader->saw_text && last->digits > MAX_WORD_DIGITS)
        row.digits = last->digits;

    size_t before = row.size;
    const char *rest = take_numbers(line, rows, &row);
    /* A sentence may start with a word such as "be". */
    bool is_data =
        row.size > before && (strchr("|>#;/}", *rest) || is_ascii_column(rest, rows, &row) ||
                              (row.size > before + 2 && strstr(rest, "..")));
    reader->is_open = is_data && !*rest;
    reader->saw_text |= !is_data;
    if (is_data && continues) {
        rows->byte_count += row.size - before;
        *last = row;
    }
    return is_data && !continues ? add_row(reader, row) : 0;
}

/* A few bare numbers between two rows of a dump are a wrapped piece of a prompt or an ASCII column.
 * If they were data, the addresses will show a gap. */
static void drop_stray_numbers(struct dump_rows *rows, const struct dump_row *next) {
    if (rows->count < 2)
        return;
    const struct dump_row *last = &rows->rows[rows->count - 1];
    if (!last->address && last->size < last[-1].size &&
        last[-1].address_digits == next->address_digits)
        rows->count--;
}

static int read_line(struct reader *reader, const char *line, uint32_t line_number) {
    struct dump_rows *rows = reader->rows;
    struct dump_row *last = rows->count ? &rows->rows[rows->count - 1] : NULL;
    struct dump_row row = {.start = rows->byte_count, .line = line_number};
    line = skip_prefix(line);
    if (!*line)
        return 0;
    if (last && strcmp(line, "*") == 0)
        last->repeats = !reader->saw_text;
    struct number first = number_at(line);
    if (!is_address(first, last))
        return read_bare_line(reader, line, row, last);

    row.address = first.digits;
    row.address_digits = first.count;
    row.may_be_octal = !first.has_colon && first.count == OD_ADDRESS_DIGITS;
    reader->is_open = !*take_numbers(first.rest, rows, &row);
    if (!row.size && !reader->is_open) {
        reader->saw_text = true;
        return 0;
    }
    drop_stray_numbers(rows, &row);
    return add_row(reader, row);
}

int dump_rows_read(struct text *text, struct dump_rows *rows) {
    /* Each byte takes at least one character. */
    *rows = (struct dump_rows){.bytes = calloc(strlen(text->rest) + 1, sizeof *rows->bytes)};
    struct reader reader = {rows};
    int result = rows->bytes ? 0 : out_of_memory();
    for (const char *line; !result && (line = text_next_line(text));)
        result = read_line(&reader, line, text->line);
    return result;
}

void dump_rows_free(struct dump_rows *rows) {
    free(rows->rows);
    free(rows->bytes);
}
