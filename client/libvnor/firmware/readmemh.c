/*
 * The files of Verilog's $readmemh: hexadecimal numbers, addresses such as @1F00, and comments as
 * in C. Each number is one word of the memory, and an address counts words. The file does not say
 * how wide a word is, so the longest number decides. The chip holds a word low byte first.
 */
#include "client/libvnor/firmware/format.h"
#include "client/libvnor/firmware/record.h"
#include "lib/base/numbers.h"

enum { MAX_DIGITS = 16 };

struct word {
    enum { WORD_END, WORD_ADDRESS, WORD_NUMBER, WORD_UNKNOWN, WORD_BAD } kind;
    const char *text;
    size_t length;
    size_t digits; /* without the underscores that may stand among them */
    uint64_t value;
};

struct scanner {
    const char *at;
    uint32_t line;
    bool has_seen_comment;
};

/* Returns the length of the comment at the start of `text`, or 0 if there is none that ends. */
static size_t comment_length(const char *text) {
    if (!strncmp(text, "//", 2))
        return strcspn(text, "\n");
    const char *end = strncmp(text, "/*", 2) ? NULL : strstr(text + 2, "*/");
    return end ? (size_t)(end + 2 - text) : 0;
}

static void skip_space(struct scanner *scanner) {
    for (;;) {
        size_t comment = comment_length(scanner->at);
        size_t length = comment ? comment : strspn(scanner->at, " \n");
        if (!length)
            return;
        scanner->has_seen_comment |= comment > 0;
        while (length-- > 0)
            scanner->line += *scanner->at++ == '\n';
    }
}

/* A number whose digits are all x or z is unknown, and leaves a gap. */
static struct word next_word(struct scanner *scanner) {
    skip_space(scanner);
    const char *text = scanner->at;
    if (!*text)
        return (struct word){.kind = WORD_END};
    struct word word = {.text = text, .length = 1 + strcspn(text + 1, " \n/")};
    scanner->at += word.length;
    bool is_address = text[0] == '@';
    size_t unknown = 0, bad = 0;
    for (size_t i = is_address; i < word.length; i++) {
        word.digits += text[i] != '_';
        if (isxdigit((unsigned char)text[i]))
            word.value = word.value << 4 | digit_value(text[i]);
        else if (strchr("xXzZ", text[i]))
            unknown++;
        else
            bad += text[i] != '_';
    }
    if (bad || !word.digits || (unknown && (is_address || unknown < word.digits)))
        word.kind = WORD_BAD;
    else if (is_address)
        word.kind = WORD_ADDRESS;
    else
        word.kind = unknown ? WORD_UNKNOWN : WORD_NUMBER;
    return word;
}

struct word_survey survey_words(const char *text) {
    struct scanner scanner = {.at = text};
    struct word_survey survey = {.least_digits = SIZE_MAX};
    struct word word;
    while ((word = next_word(&scanner)).kind != WORD_END && word.kind != WORD_BAD) {
        if (word.kind == WORD_ADDRESS) {
            survey.starts_with_address |= !survey.numbers;
            survey.addresses++;
            survey.address_digits = max_u64(survey.address_digits, word.digits);
        } else if (word.kind == WORD_NUMBER) {
            survey.numbers++;
            survey.has_digit_above_1 |= (word.value & UINT64_C(0xEEEEEEEEEEEEEEEE)) != 0;
            survey.has_several_ones |= (word.value & (word.value - 1)) != 0;
            survey.least_digits = min_u64(survey.least_digits, word.digits);
            survey.most_digits = max_u64(survey.most_digits, word.digits);
        }
    }
    survey.is_hexadecimal = word.kind == WORD_END;
    survey.ends_with_q = word.length == 1 && tolower((unsigned char)word.text[0]) == 'q';
    survey.has_comments = scanner.has_seen_comment;
    return survey;
}

/* Returns the bytes of a word, and says so where the file leaves room for doubt. */
static unsigned choose_word_size(struct reader *reader) {
    struct word_survey survey = survey_words(reader->text.chars);
    unsigned size = 1U << ceiling_log2((min_u64(survey.most_digits, MAX_DIGITS) + 1) / 2);
    size = max_u64(size, address_unit(&reader->options));
    bool is_from_srec_cat = size > 1 && strstr(reader->text.chars, "srecord");
    if (size >= 4 && !survey.has_digit_above_1 && survey.has_several_ones)
        reader_notice(reader, "has only the digits 0 and 1, but is read as hexadecimal; vnor does "
                              "not read $readmemb files");
    if (survey.numbers && survey.least_digits != (size_t)2 * size)
        reader_notice(reader,
                      "is read as words of %u bits; its shorter numbers are filled with zeros",
                      8 * size);
    if ((size > 2 || is_from_srec_cat) && !reader->options.swap_bytes)
        reader_notice(reader,
                      "has words of %u bits, which are stored low byte first; if it was made high "
                      "byte first, as srec_cat does, use --swap-bytes",
                      8 * size);
    return size;
}

static vnor_status check_word(struct reader *reader, const struct word *word) {
    int length = (int)min_u64(word->length, 20);
    if (word->kind == WORD_BAD && !strncmp(word->text, "/*", 2))
        return invalid_file(reader, "the comment has no end; was the file cut short?");
    if (word->kind == WORD_BAD)
        return invalid_file(reader, "'%.*s' is no hexadecimal number", length, word->text);
    if (word->digits > MAX_DIGITS)
        return invalid_file(reader,
                            "'%.*s' has more than 64 bits; 'xxd -r -p' turns a plain hex dump into "
                            "a raw file",
                            length, word->text);
    return VNOR_OK;
}

/* ModelSim's files say in a comment how their numbers are written, as in dataradix=h. */
static bool states_other_radix(const char *text) {
    while ((text = strstr(text, "radix="))) {
        text += strlen("radix=");
        if (*text && strchr("bodus", *text))
            return true;
    }
    return false;
}

static vnor_status read_readmemh(struct reader *reader) {
    if (states_other_radix(reader->text.chars))
        return invalid_file(reader, "its comment says that its numbers are not hexadecimal");
    unsigned size = choose_word_size(reader);
    reader->has_swapped = size > 1;
    bool is_high_first = reader->has_swapped && reader->options.swap_bytes;
    struct scanner scanner = {.at = reader->text.chars, .line = 1};
    uint64_t address = 0, distance = 0;
    for (struct word word; (word = next_word(&scanner)).kind != WORD_END;) {
        reader->text.line = scanner.line;
        if (check_word(reader, &word))
            return reader->error.status;
        if (word.kind == WORD_ADDRESS) {
            address = word.value;
            distance = 0;
            continue;
        }
        uint8_t bytes[MAX_DIGITS / 2];
        for (unsigned i = 0; i < size; i++)
            bytes[is_high_first ? size - 1 - i : i] = word.value >> 8 * i;
        if (word.kind == WORD_NUMBER && reader_append(reader, address, size, distance, bytes, size))
            return reader->error.status;
        distance += size;
    }
    return VNOR_OK;
}

static void print_readmemh(FILE *out, struct listing listing) {
    fprintf(out, "@%08X\n", listing.address);
    for (size_t done = 0; done < listing.size;) {
        for (size_t i = listing.unit; i-- > 0;)
            print_hex_byte(out, listing.bytes[done + i]);
        done += listing.unit;
        putc_unlocked(done % RECORD_DATA_WRITTEN && done < listing.size ? ' ' : '\n', out);
    }
}

const struct format format_readmemh = {
    .info = {"readmemh", "Verilog $readmemh", .can_print = true},
    .other_names = "verilog vmem .vmem .memh",
    .is_text = true,
    .read = read_readmemh,
    .print = print_readmemh,
};
