/* The formats of firmware files. A format's reader does no I/O, and is safe on any bytes. */
#ifndef LIBVNOR_FIRMWARE_FORMAT_H
#define LIBVNOR_FIRMWARE_FORMAT_H

#include "client/libvnor/firmware/reader.h"

/* Bytes that are to be written as a file. Their last byte's address has at most 32 bits. */
struct listing {
    const uint8_t *bytes;
    size_t size;
    uint32_t address;
    unsigned unit; /* the bytes that an address stands for, of which `size` is a multiple */
};

struct format {
    vnor_format info;
    const char *other_names; /* space-separated, with the extensions of file names among them */
    bool is_text;            /* Its reader takes `reader->text`, and not `reader->bytes`. */
    vnor_status (*read)(struct reader *reader);
    void (*print)(FILE *out, struct listing listing);
};

extern const struct format format_raw, format_ihex, format_srec, format_ti_txt, format_readmemh,
    format_uf2, format_elf;

/* These find a format by a name or an extension, and by a file's name. They may return NULL. */
const struct format *format_find(const char *name);
const struct format *format_of_path(const char *path);
/* Returns true if the file's name has one of the space-separated extensions, in any case. */
bool has_extension(const char *path, const char *extensions);

/* Runs the format's reader, which leaves an image that is not normalized yet. */
vnor_status format_read(const struct format *format, struct reader *reader);

/* What the words of a text have in common with those of TI-TXT and $readmemh files. */
struct word_survey {
    bool is_hexadecimal; /* Each word is an address such as @1F00, or a number. */
    bool ends_with_q;    /* The survey has stopped at a word "q", as ends TI-TXT. */
    bool has_comments, starts_with_address;
    bool has_digit_above_1, has_several_ones; /* in any one number */
    size_t addresses, numbers;
    size_t address_digits;            /* of the longest address */
    size_t least_digits, most_digits; /* of the numbers */
};

/* Surveys the words up to the first one that is not hexadecimal. See readmemh.c. */
struct word_survey survey_words(const char *text);

/* Returns true if the bytes begin with a UF2 block's magic numbers. */
bool starts_like_uf2(const uint8_t *bytes, size_t size);

#endif
