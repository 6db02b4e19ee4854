#include "client/libvnor/firmware/detect.h"

#include "client/libvnor/firmware/record.h"
#include "lib/base/numbers.h"

#include <elf.h>

enum { SAMPLE_SIZE = 1 << 16 }; /* Only this much of a text is looked at. */

/* Files of other kinds have some of these extensions too, so they count only beside the content. */
#define READMEMH_EXTENSIONS ".vmem .memh .mem .hex .vh .v .verilog"

static bool starts_with(const struct reader *reader, const char *magic, size_t size) {
    return reader->size >= size && memcmp(reader->bytes, magic, size) == 0;
}

const char *detect_wrapping(const struct reader *reader) {
#define MAGIC(text) text, sizeof(text) - 1
    static const struct {
        const char *magic;
        size_t size;
        const char *description;
    } kinds[] = {
        {MAGIC("\x1F\x8B\x08"), "a file compressed with gzip"},
        {MAGIC("\xFD\x37zXZ\0"), "a file compressed with xz"},
        {MAGIC("\x5D\0\0"), "a file compressed with lzma"},
        {MAGIC("\x28\xB5\x2F\xFD"), "a file compressed with zstd"},
        {MAGIC("BZh"), "a file compressed with bzip2"},
        {MAGIC("\x04\x22\x4D\x18"), "a file compressed with lz4"},
        {MAGIC("LZIP"), "a file compressed with lzip"},
        {MAGIC("\x89LZO\0"), "a file compressed with lzop"},
        {MAGIC("PK\x03\x04"), "a compressed zip archive"},
        {MAGIC("7z\xBC\xAF\x27\x1C"), "a compressed 7-Zip archive"},
        {MAGIC("Rar!\x1A\x07"), "a compressed RAR archive"},
        {MAGIC("version https://git-lfs"), "a Git LFS pointer, which 'git lfs pull' replaces"},
        {MAGIC("/annex/objects/"), "a git-annex pointer, which 'git annex get' replaces"},
        {MAGIC("vnorsnap"), "a vnor snapshot, which 'vnor snapshot import' reads"},
        {MAGIC("vnorrecd"), "a vnor recording, which 'vnor sweep --recording' reads"},
    };
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (starts_with(reader, kinds[i].magic, kinds[i].size))
            return kinds[i].description;
    return NULL;
}

/*
 * Returns the format whose records start like this line, or NULL. If this is the file's `only`
 * line, a few digits are enough, because the file may have been cut short.
 */
static const struct format *format_of_line(const char *line, bool only) {
    if (line[0] != ':' && !starts_like_srec(line))
        return NULL;
    size_t digits = strspn(line + 1, HEX_DIGITS);
    if (digits < 8 && !(only && digits >= 2 && line[1 + digits] == '\0'))
        return NULL;
    return line[0] == ':' ? &format_ihex : &format_srec;
}

/*
 * Returns the format of a text of records, or NULL. Any line may be damaged, including the first,
 * so one line that looks like a record is enough. The exception is a binary file in which such
 * lines are only a small part.
 */
static const struct format *format_of_records(struct text *text) {
    const struct format *found = NULL;
    bool is_binary = strstr(text->chars, TEXT_DAMAGE) != NULL;
    size_t record_chars = 0, other_chars = 0;
    for (const char *line; (line = text_next_line(text));) {
        bool is_first = record_chars + other_chars == 0;
        const struct format *format = format_of_line(line, is_first && !text->rest);
        if (format && is_first)
            return format;
        for (const char *after = line; !format && (after = strstr(after, "*/"));) {
            after += 2 + strspn(after + 2, " ");
            format = format_of_line(after, false);
        }
        if (!found)
            found = format;
        size_t ascii_chars = 0;
        for (; *line; line++)
            ascii_chars += !(*line & 0x80);
        if (format)
            record_chars += ascii_chars;
        else
            other_chars += ascii_chars;
    }
    return is_binary && 8 * record_chars < other_chars ? NULL : found;
}

/* Returns true if the last word of a text file is TI-TXT's "q". */
static bool ends_with_q(const struct reader *reader) {
    size_t size = reader->size;
    while (size > 0 && (reader->bytes[size - 1] <= ' '))
        size--;
    return size > 0 && tolower(reader->bytes[size - 1]) == 'q';
}

/*
 * Chooses between TI-TXT and $readmemh for a text of addresses and numbers. Only its last line
 * tells TI-TXT from the bytes of a $readmemh file, so a file without it may have been cut short.
 */
static const struct format *format_of_addressed_words(struct reader *reader,
                                                      const struct word_survey *words) {
    enum { MOST_TI_ADDRESS_DIGITS = 6 }; /* objcopy and srec_cat give $readmemh addresses eight. */
    if (words->ends_with_q || ends_with_q(reader) || format_of_path(reader->name) == &format_ti_txt)
        return &format_ti_txt;
    bool may_be_ti = words->starts_with_address && !words->has_comments &&
                     words->most_digits == 2 && words->address_digits <= MOST_TI_ADDRESS_DIGITS;
    if (may_be_ti && has_extension(reader->name, ".txt"))
        return &format_ti_txt;
    if (may_be_ti && !has_extension(reader->name, READMEMH_EXTENSIONS))
        reader_notice(reader, "is read as $readmemh; if it is TI-TXT, it lacks its last line, "
                              "'q', and may have been cut short");
    return &format_readmemh;
}

/* Numbers alone may be any text, so they count as $readmemh only in a file that is named so. */
static const struct format *format_of_words(struct reader *reader, const char *text) {
    enum { MANY_NUMBERS = 8 };
    struct word_survey words = survey_words(text);
    bool is_text = !strstr(text, TEXT_DAMAGE);
    if (is_text && text[strspn(text, " \n")] == '@' && ends_with_q(reader))
        return &format_ti_txt;
    /* A dump of a memory that is nearly all zeros decodes as a short text with padding. */
    if (!words.addresses && 8 * strlen(text) < min_u64(reader->size, SAMPLE_SIZE))
        return NULL;
    /* The survey stops at the first damaged word, so what has come before it must suffice. */
    bool is_convincing = words.is_hexadecimal || words.numbers >= MANY_NUMBERS ||
                         (is_text && words.starts_with_address);
    bool is_named = has_extension(reader->name, READMEMH_EXTENSIONS);
    const struct format *named = format_of_path(reader->name);
    if (!words.numbers || !is_convincing)
        return is_text && is_named && !named ? &format_readmemh : NULL;
    if (words.addresses)
        return format_of_addressed_words(reader, &words);
    bool is_list = words.is_hexadecimal && words.numbers >= MANY_NUMBERS && !named;
    if (is_named || (is_list && words.has_comments))
        return &format_readmemh;
    if (is_list)
        reader_notice(reader, "is taken as it is, as text; if it is a $readmemh file without "
                              "addresses, use --format readmemh");
    return NULL;
}

static const struct format *format_of_text(struct reader *reader) {
    struct text text;
    if (!text_open(reader->bytes, min_u64(reader->size, SAMPLE_SIZE), &text))
        return &format_ihex; /* Its reader will then report the lack of memory. */
    /* Records come first, but taking their lines cuts up the text. */
    char *whole = strdup(text.chars);
    const struct format *format = whole ? format_of_records(&text) : &format_ihex;
    if (!format)
        format = format_of_words(reader, whole);
    free(whole);
    free(text.chars);
    return format;
}

const struct format *detect_format(struct reader *reader, uint64_t dump_size) {
    const struct format *named = format_of_path(reader->name);
    bool is_elf = starts_with(reader, ELFMAG, SELFMAG);
    if (reader->size == dump_size && named == &format_raw)
        return &format_raw;
    if (reader->size == dump_size && is_elf && !named) {
        reader_notice(reader, "has exactly the chip's size, so it is taken as a raw dump; if it is "
                              "only the ELF file with which it begins, use --format elf");
        return &format_raw;
    }
    if (is_elf)
        return &format_elf;
    if (starts_like_uf2(reader->bytes, reader->size))
        return &format_uf2;
    const struct format *format = format_of_text(reader);
    if (!format)
        format = named;
    return format ? format : &format_raw;
}
