/* The formats of firmware files. A reader does no I/O, and is safe on any bytes. */
#ifndef CLI_FIRMWARE_FORMAT_H
#define CLI_FIRMWARE_FORMAT_H

#include "client/cli/firmware/image.h"
#include "client/cli/framework/command.h"
#include "client/cli/framework/input_file.h"

#include <stdio.h>

struct format {
    const char *names;      /* space-separated names for --format; the first is the main one */
    const char *extensions; /* space-separated file name extensions */
    const char *title;
    /* A format has exactly one of these two readers. */
    int (*read_bytes)(const uint8_t *bytes, size_t size, struct image *image);
    int (*read_text)(struct text *text, struct image *image);
    /* This is NULL if the format cannot be written. `address + size` must not exceed 2^32. */
    void (*write)(FILE *out, uint32_t address, const uint8_t *bytes, size_t size);
};

extern const struct format format_raw, format_ihex, format_srec, format_elf;

/* These find a format by its name or by a file's extension. They return NULL if none matches. */
const struct format *format_named(const char *name);
const struct format *format_of_path(const char *path);
/*
 * Detects a file's format from its content, even if damaged, or else from its extension. The
 * default is raw binary.
 */
const struct format *format_detect(const char *path, const uint8_t *bytes, size_t size);
/*
 * Parses `bytes` into a normalized image, and returns an exit status. `path` is only for messages.
 * The caller frees the image, even after a failure.
 */
int format_read(const struct format *format, const char *path, const uint8_t *bytes, size_t size,
                struct image *image);

/* ---- Command-line options -------------------------------------------------------------------- */

/* Defines --format, --base and --swap-bytes, for the commands that read or write firmware files. */
extern const struct parameter file_parameters[];

/* Gives the format that --format names, or NULL without that option. Returns an exit status. */
int option_format(const struct invocation *invocation, const struct format **out);

#endif
