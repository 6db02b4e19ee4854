/* One reading of a firmware file: what a format's reader is given, and what it leaves. */
#ifndef LIBVNOR_FIRMWARE_READER_H
#define LIBVNOR_FIRMWARE_READER_H

#include "client/base/text_file.h"
#include "client/libvnor/firmware/image.h"
#include "vnor-firmware.h"

enum { MAX_NOTICES = 4, NOTICE_SIZE = 400 };

/* The caller sets the fields down to `options`, and zeroes the rest. */
struct reader {
    const char *name; /* of the file, for messages */
    const uint8_t *bytes;
    size_t size;
    vnor_firmware_options options;

    struct text text; /* the decoded bytes, while a text format is read */
    struct image image;
    bool has_swapped; /* The format has seen to `options.swap_bytes` itself. */
    uint64_t cropped; /* the bytes that were left out */
    struct error error;
    uint32_t error_line; /* or 0 if no one line is at fault */
    size_t notice_count;
    char notices[MAX_NOTICES][NOTICE_SIZE];
};

/* Sets the reader's error, and evaluates to its status. */
#define invalid_file(reader, ...)                                                                  \
    (fail(&(reader)->error, VNOR_E_INVALID, __VA_ARGS__), VNOR_E_INVALID)

/* Appends to the message of the reader's error. */
void reader_advise(struct reader *reader, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Adds a notice, which is a sentence that goes on after the file's name. */
void reader_notice(struct reader *reader, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Returns how many bytes one of the file's addresses stands for. */
static inline unsigned address_unit(const vnor_firmware_options *options) {
    return options->word_addresses ? 2 : 1;
}

/* Adds bytes of the present line to the image. They begin `distance` bytes after `address`, which
 * counts units of `unit` bytes. */
vnor_status reader_add_at(struct reader *reader, uint64_t address, unsigned unit, uint64_t distance,
                          const uint8_t *bytes, size_t size);

/* Works as reader_add_at(), for the formats that come a few bytes at a time. The bytes that follow
 * one address become one segment. */
vnor_status reader_append(struct reader *reader, uint64_t address, unsigned unit, uint64_t distance,
                          const uint8_t *bytes, size_t size);

/* Works as reader_add_at() for bytes that begin at one of the file's addresses. */
static inline vnor_status reader_add(struct reader *reader, uint64_t address, const uint8_t *bytes,
                                     size_t size) {
    return reader_add_at(reader, address, address_unit(&reader->options), 0, bytes, size);
}

#endif
