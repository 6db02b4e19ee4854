/* The functions of vnor-firmware.h. */
#include "client/base/whole_file.h"
#include "client/libvnor/argument.h"
#include "client/libvnor/firmware/load.h"
#include "client/libvnor/result.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

const vnor_format *vnor_format_find(const char *name) {
    const struct format *format = name ? format_find(name) : NULL;
    return format ? &format->info : NULL;
}

/* Copies and checks the caller's options. `format` is NULL if they name none. */
static vnor_status take_options(const vnor_firmware_options *given, vnor_firmware_options *options,
                                const struct format **format) {
    vnor_status status = argument_copy(given, options, sizeof *options, "VNOR_FIRMWARE_OPTIONS");
    if (status)
        return status;
    if ((uint32_t)options->lane > VNOR_LANE_ODD)
        return fail(last_error(), VNOR_E_INVALID, "there is no lane %u", options->lane);
    *format = options->format ? format_find(options->format) : NULL;
    if (options->format && !*format)
        return fail(last_error(), VNOR_E_INVALID,
                    "'%.40s' is not raw, ihex, srec, ti-txt, readmemh, uf2 or elf",
                    options->format);
    return VNOR_OK;
}

/* Returns the end of a long path, so that a message has room for its cause. */
static const char *short_name(const char *path) {
    enum { MAX_LENGTH = 120 };
    size_t length = strlen(path);
    if (length <= MAX_LENGTH)
        return path;
    const char *slash = strchr(path + length - MAX_LENGTH, '/');
    return slash && slash[1] ? slash + 1 : path + length - MAX_LENGTH;
}

struct loaded {
    const struct reader *reader;
    const struct format *format;
};

static void fill_firmware(struct arena *arena, const void *source, void *out) {
    const struct loaded *loaded = source;
    const struct reader *reader = loaded->reader;
    const struct image *image = &reader->image;
    const uint8_t *data = result_copy(arena, image->data, image->size);
    vnor_segment *segments = arena_allocate(arena, image->count, sizeof *segments);
    const char **notices = arena_allocate(arena, MAX_NOTICES, sizeof *notices);
    if (!data || !segments || !notices)
        return;
    for (size_t i = 0; i < image->count; i++) {
        const struct segment *segment = &image->segments[i];
        segments[i] = (vnor_segment){segment->address, segment->size, data + segment->start};
    }
    for (size_t i = 0; i < reader->notice_count; i++)
        notices[i] = arena_copy_text(arena, reader->notices[i]);
    *(vnor_firmware *)out = (vnor_firmware){.format = &loaded->format->info,
                                            .segment_count = image->count,
                                            .segments = segments,
                                            .size = image->size,
                                            .cropped = reader->cropped,
                                            .notice_count = reader->notice_count,
                                            .notices = notices};
}

static vnor_status too_large(const char *name) {
    return fail(last_error(), VNOR_E_LIMIT, "%s is larger than the limit of %d MiB",
                short_name(name), INPUT_MAX_MIB);
}

vnor_status vnor_firmware_parse(const char *name, const void *bytes, size_t size,
                                uint32_t chip_size, const vnor_firmware_options *options,
                                vnor_firmware **out) {
    if (!out)
        return missing("out");
    *out = NULL;
    if (!name || (!bytes && size))
        return missing(name ? "bytes" : "name");
    if (size > INPUT_MAX_SIZE)
        return too_large(name);
    struct reader reader = {.name = short_name(name), .bytes = size ? bytes : "", .size = size};
    struct loaded loaded = {&reader, NULL};
    vnor_status status = take_options(options, &reader.options, &loaded.format);
    if (status)
        return status;

    struct arena arena = {.limit = SIZE_MAX};
    status = firmware_load(&reader, &loaded.format, chip_size);
    if (status)
        *last_error() = reader.error;
    else
        status = result_convert(&arena, &loaded, CONVERSION(vnor_firmware, fill_firmware), out);
    arena_free(&arena);
    image_free(&reader.image);
    return status;
}

/* The caller frees `bytes`, even after a failure. */
static vnor_status read_whole(int fd, const char *path, uint8_t **bytes, size_t *size) {
    enum whole_file result = read_whole_file(fd, bytes, size);
    if (result == FILE_IS_TOO_LARGE)
        return too_large(path);
    if (result == FILE_LACKS_MEMORY)
        return out_of_memory(last_error());
    if (result == FILE_HAS_ERRNO)
        return fail(last_error(), VNOR_E_STORAGE, "%s: cannot read the firmware file: %m",
                    short_name(path));
    return VNOR_OK;
}

vnor_status vnor_firmware_read(const char *path, uint32_t chip_size,
                               const vnor_firmware_options *options, vnor_firmware **out) {
    if (out)
        *out = NULL;
    if (!path)
        return missing("path");
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return fail(last_error(), errno == ENOENT ? VNOR_E_NOT_FOUND : VNOR_E_STORAGE,
                    "cannot read %s: %m", short_name(path));
    uint8_t *bytes = NULL;
    size_t size = 0;
    vnor_status status = read_whole(fd, path, &bytes, &size);
    close(fd);
    if (!status)
        status = vnor_firmware_parse(path, bytes, size, chip_size, options, out);
    free(bytes);
    return status;
}

vnor_status vnor_firmware_print(FILE *stream, const vnor_segment *segment,
                                const vnor_firmware_options *given) {
    vnor_firmware_options options;
    const struct format *format = NULL;
    vnor_status status = take_options(given, &options, &format);
    if (status)
        return status;
    if (!segment || (stream && segment->size && !segment->data))
        return missing(segment ? "data" : "segment");
    if (!format)
        format = &format_raw;
    if (!format->print)
        return fail(last_error(), VNOR_E_UNSUPPORTED,
                    "%s files cannot be written: use --format raw, ihex, srec or readmemh",
                    format->info.title);
    unsigned unit = address_unit(&options);
    if (segment->offset % unit || segment->size % unit)
        return fail(last_error(), VNOR_E_INVALID,
                    "--word-addresses needs whole words, so an even offset and length");
    uint64_t limit = UINT64_C(1) << 32, end = ((uint64_t)segment->offset + segment->size) / unit;
    if (format != &format_raw && (options.base > limit || options.base + end > limit))
        return fail(last_error(), VNOR_E_INVALID,
                    "--base is too high: the addresses of %s have 32 bits", format->info.title);
    if (stream) {
        flockfile(stream);
        format->print(stream, (struct listing){segment->data, segment->size,
                                               options.base + segment->offset / unit, unit});
        funlockfile(stream);
    }
    return VNOR_OK;
}
