/* The formats of firmware files. Readers are functions of their bytes alone, and take any. */
#ifndef CLI_FIRMWARE_FORMAT_H
#define CLI_FIRMWARE_FORMAT_H

#include "client/cli/firmware/image.h"
#include "client/cli/firmware/text.h"

#include <stdio.h>

struct format {
    const char *names;   /* for --format, between spaces; the first is its own */
    const char *endings; /* of file names, between spaces */
    const char *title;
    /* It has one of these two. */
    int (*read_bytes)(const uint8_t *bytes, size_t size, struct image *image);
    int (*read_text)(struct text *text, struct image *image);
    /* NULL if it cannot be written. The bytes end at or below 2^32. */
    void (*write)(FILE *out, uint32_t address, const uint8_t *bytes, size_t size);
};

extern const struct format format_raw, format_ihex, format_srec, format_elf;

/* These two give NULL if there is none. */
const struct format *format_named(const char *name);
const struct format *format_of_path(const char *path);
/* What a file is, or was before it was damaged. */
const struct format *format_detect(const char *path, const uint8_t *bytes, size_t size);
/* Gives a joined image. The caller frees it, also after a failure. */
int format_read(const struct format *format, const char *path, const uint8_t *bytes, size_t size,
                struct image *image);

#endif
