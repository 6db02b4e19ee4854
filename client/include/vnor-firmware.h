/*
 * The part of libvnor that reads and writes firmware files, as the `vnor` command does. It needs no
 * daemon. The rules at the top of vnor.h hold here too, and docs/firmware-files.md describes the
 * formats.
 *
 *     vnor_firmware_options options = VNOR_FIRMWARE_OPTIONS_INIT;
 *     options.base = 0x60000000;
 *     vnor_firmware *firmware;
 *     if (vnor_firmware_read("app.elf", vnor_flash_part(flash)->size, &options, &firmware) ||
 *         vnor_load_segments(flash, firmware->segments, firmware->segment_count))
 *         fprintf(stderr, "%s\n", vnor_last_error());
 *     vnor_free(firmware);
 *
 * Messages name an option as the `vnor` command spells it: --word-addresses is the field
 * `word_addresses`.
 */
#ifndef VNOR_FIRMWARE_H
#define VNOR_FIRMWARE_H

#include "vnor.h"

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A format of firmware files. */
typedef struct vnor_format {
    const char *name;  /* "raw", "ihex", "srec", "ti-txt", "readmemh", "uf2" or "elf" */
    const char *title; /* for people, such as "Intel HEX" */
    bool can_print;    /* whether vnor_firmware_print() takes it */
} vnor_format;

/* Returns the format of that name, or the one that a file name's extension such as ".hex" stands
 * for; or NULL if there is none. The result lives as long as the program. */
VNOR_API const vnor_format *vnor_format_find(const char *name);

/* Which bytes of a file a chip gets. */
typedef enum vnor_lane {
    VNOR_LANE_BOTH = 0, /* all of them */
    VNOR_LANE_EVEN = 1, /* those at even addresses, as one of two x8 chips on a 16-bit bus does */
    VNOR_LANE_ODD = 2,  /* those at odd addresses */
    VNOR_ENUM_SIZE(vnor_lane, VNOR_LANE_BOTH)
} vnor_lane;

/* How to read a file, and where its bytes go. Start from VNOR_FIRMWARE_OPTIONS_INIT; a field that
 * is zero has its default. */
typedef struct vnor_firmware_options {
    size_t struct_size; /* set by VNOR_FIRMWARE_OPTIONS_INIT */
    const char *format; /* a format's name; by default it is detected */
    uint64_t base;      /* the address at which the board maps the chip */
    /* This many bytes are added to the file's addresses. A raw file begins at this address, or by
     * default at `base`. */
    uint64_t offset;
    uint64_t skip;       /* the size of a header, which is left out before the file is read */
    uint32_t family;     /* takes only the UF2 blocks that have this family id */
    vnor_lane lane;      /* by default both */
    bool word_addresses; /* the file's addresses, and `base`, count 16-bit words */
    bool swap_bytes;     /* the file has the high byte of each word first */
    bool crop;           /* leaves out what lies outside the chip, rather than failing */
    bool reserved[5];    /* leave them 0 */
} vnor_firmware_options;

#define VNOR_FIRMWARE_OPTIONS_INIT VNOR_STRUCT_INIT(vnor_firmware_options)

/* The contents of a firmware file, at their offsets in a chip. */
typedef struct vnor_firmware {
    const vnor_format *format;    /* what the file was read as */
    size_t segment_count;         /* the length of `segments`; at least 1 */
    const vnor_segment *segments; /* in rising order, with gaps between them */
    uint64_t size;                /* the bytes in all segments */
    uint64_t cropped;             /* the bytes that `crop` has left out */
    size_t notice_count;          /* the length of `notices` */
    /* Sentences that the user should see, such as that the file may have been cut short. */
    const char *const *notices;
} vnor_firmware;

/*
 * Reads and checks a whole file, for a chip of `chip_size` bytes. With a size of 0, any offset
 * below 4 GiB is taken. `options` may be NULL. Pass the result's segments to vnor_write_segments()
 * or its like, and free it with vnor_free().
 *
 * Fails with VNOR_E_NOT_FOUND or VNOR_E_STORAGE if the file cannot be read, with VNOR_E_LIMIT if it
 * has more than 1 GiB, with VNOR_E_INVALID if it is damaged or holds no data, and with VNOR_E_RANGE
 * if it does not fit the chip.
 */
VNOR_API vnor_status vnor_firmware_read(const char *path, uint32_t chip_size,
                                        const vnor_firmware_options *options, vnor_firmware **out);

/* Works as vnor_firmware_read() on the `size` bytes of a file that is in memory. `name` stands for
 * the file in messages, and its extension may decide the format. */
VNOR_API vnor_status vnor_firmware_parse(const char *name, const void *bytes, size_t size,
                                         uint32_t chip_size, const vnor_firmware_options *options,
                                         vnor_firmware **out);

/*
 * Writes a segment to `stream` as a file that reads back the same with these options. Of those it
 * uses `format`, which is raw by default, `base` and `word_addresses`. With a NULL stream it only
 * checks its arguments, and needs no data. The caller checks the stream for errors.
 *
 * Fails with VNOR_E_UNSUPPORTED for a format that cannot be written, and with VNOR_E_INVALID if an
 * address needs more than 32 bits or word addresses would split a word.
 */
VNOR_API vnor_status vnor_firmware_print(FILE *stream, const vnor_segment *segment,
                                         const vnor_firmware_options *options);

#ifdef __cplusplus
}
#endif
#endif
