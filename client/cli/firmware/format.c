#include "client/cli/firmware/format.h"

#include "client/cli/firmware/record.h"

#include <ctype.h>
#include <elf.h>
#include <stdlib.h>
#include <string.h>

static int read_raw(const uint8_t *bytes, size_t size, struct image *image) {
    return image_add(image, 0, bytes, size, 0);
}

static void write_raw(FILE *out, uint32_t address, const uint8_t *bytes, size_t size) {
    (void)address;
    fwrite(bytes, 1, size, out);
}

const struct format format_raw = {
    .names = "raw bin binary",
    .extensions = "bin img rom raw",
    .title = "raw binary",
    .read_bytes = read_raw,
    .write = write_raw,
};

static const struct format *const formats[] = {&format_raw, &format_ihex, &format_srec, &format_elf,
                                               NULL};

static bool has_word(const char *words, const char *word) {
    while (*words) {
        size_t length = strcspn(words, " ");
        if (length == strlen(word) && strncasecmp(words, word, length) == 0)
            return true;
        words += length + (words[length] == ' ');
    }
    return false;
}

const struct format *format_named(const char *name) {
    const struct format *const *format = formats;
    while (*format && !has_word((*format)->names, name))
        format++;
    return *format;
}

const struct format *format_of_path(const char *path) {
    const char *dot = strrchr(path, '.');
    const struct format *const *format = formats;
    while (*format && !(dot && has_word((*format)->extensions, dot + 1)))
        format++;
    return *format;
}

/*
 * Returns the format whose records start like this line, or NULL. If this is the file's `only`
 * line, a few digits are enough, because the file may have been cut short.
 */
static const struct format *format_of_line(const char *line, bool only) {
    bool is_srec = (line[0] == 'S' || line[0] == 's') && isdigit((unsigned char)line[1]);
    if (line[0] != ':' && !is_srec)
        return NULL;
    size_t digits = strspn(line + 1, HEX_DIGITS);
    if (digits < 8 && !(only && digits >= 2 && line[1 + digits] == '\0'))
        return NULL;
    return is_srec ? &format_srec : &format_ihex;
}

/*
 * Returns the format of a text, or NULL. Any line may be damaged, including the first, so one line
 * that looks like a record is enough. The exception is a binary file in which such lines are only a
 * small part.
 */
static const struct format *format_of_text(struct text *text) {
    const struct format *found = NULL;
    bool is_binary = strstr(text->chars, TEXT_DAMAGE) != NULL;
    size_t record_chars = 0, other_chars = 0;
    for (const char *line; (line = text_next_line(text));) {
        bool is_first = record_chars + other_chars == 0;
        const struct format *format = format_of_line(line, is_first && !text->rest);
        if (format && is_first)
            return format;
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

const struct format *format_detect(const char *path, const uint8_t *bytes, size_t size) {
    enum { SAMPLE = 1 << 16 };
    if (size >= SELFMAG && memcmp(bytes, ELFMAG, SELFMAG) == 0)
        return &format_elf;
    struct text text;
    if (text_decode(bytes, size < SAMPLE ? size : SAMPLE, &text))
        return &format_ihex; /* Its reader will then report the lack of memory. */
    const struct format *format = format_of_text(&text);
    free(text.chars);
    if (!format)
        format = format_of_path(path);
    return format ? format : &format_raw;
}

int format_read(const struct format *format, const char *path, const uint8_t *bytes, size_t size,
                struct image *image) {
    struct text text = {0};
    int result;
    if (format->read_bytes)
        result = format->read_bytes(bytes, size, image);
    else
        result = text_decode(bytes, size, &text) || format->read_text(&text, image);
    free(text.chars);
    uint32_t line = result ? text.line : 0;
    return result || image_normalize(image, &line) ? input_error_at(path, line) : 0;
}

/* ---- Command-line options -------------------------------------------------------------------- */

const struct parameter file_parameters[] = {
    {"format", TEXT, .help = "the file's format (default: detected)",
     .words = WORDS("raw", "ihex", "srec", "elf")},
    {"base", NUMBER, "ADDRESS", "the address at which the board maps the chip"},
    {"swap-bytes", FLAG, .help = "the file has the high byte of each word first"},
    {0},
};

int option_format(const struct invocation *invocation, const struct format **out) {
    const char *name = arg_text(invocation, "format");
    *out = name ? format_named(name) : NULL;
    return name && !*out ? usage_error("--format: '%s' is not raw, ihex, srec or elf", name) : 0;
}
