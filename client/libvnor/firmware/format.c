#include "client/libvnor/firmware/format.h"

#include "client/libvnor/last_error.h"
#include "lib/base/numbers.h"

#include <strings.h>

static vnor_status read_raw(struct reader *reader) {
    if (reader->options.word_addresses)
        return invalid_file(reader, "a raw file has no addresses, so leave out --word-addresses");
    return reader_add(reader, 0, reader->bytes, reader->size);
}

static void print_raw(FILE *out, struct listing listing) {
    fwrite(listing.bytes, 1, listing.size, out);
}

const struct format format_raw = {
    .info = {"raw", "raw binary", .can_print = true},
    .other_names = "bin binary .bin .img .rom .raw",
    .read = read_raw,
    .print = print_raw,
};

static const struct format *const formats[] = {&format_raw,    &format_ihex,     &format_srec,
                                               &format_ti_txt, &format_readmemh, &format_uf2,
                                               &format_elf};

static bool has_word(const char *words, const char *word) {
    while (*words) {
        size_t length = strcspn(words, " ");
        if (length == strlen(word) && strncasecmp(words, word, length) == 0)
            return true;
        words += length + (words[length] == ' ');
    }
    return false;
}

const struct format *format_find(const char *name) {
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (has_word(formats[i]->info.name, name) || has_word(formats[i]->other_names, name))
            return formats[i];
    return NULL;
}

const struct format *format_of_path(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot ? format_find(dot) : NULL;
}

bool has_extension(const char *path, const char *extensions) {
    const char *dot = strrchr(path, '.');
    return dot && has_word(extensions, dot);
}

vnor_status format_read(const struct format *format, struct reader *reader) {
    if (format->is_text && !text_open(reader->bytes, reader->size, &reader->text))
        return out_of_memory(&reader->error);
    vnor_status status = format->read(reader);
    reader->error_line = status ? reader->text.line : 0;
    free(reader->text.chars);
    reader->text = (struct text){0};
    return status;
}
