#include "client/libvnor/firmware/load.h"

#include "client/libvnor/firmware/detect.h"
#include "client/libvnor/firmware/place.h"

#include <inttypes.h>

/* What comes of reading the file in another way. */
struct trial {
    bool is_sound, has_notices;
    bool joins; /* Some of its records touch each other. */
};

static struct trial try_reading(const struct reader *reader, const struct format *format,
                                bool word_addresses) {
    struct reader other = {.name = "", .bytes = reader->bytes, .size = reader->size};
    other.options = reader->options;
    other.options.word_addresses = word_addresses;
    vnor_status status = format_read(format, &other);
    size_t records = other.image.count;
    if (!status)
        status = image_normalize(&other.image, &other.error_line, &other.error);
    struct trial trial = {!status, other.notice_count > 0, other.image.count < records};
    image_free(&other.image);
    return trial;
}

/* Skipping bytes of a sound file of records would drop some records, or tear one apart. */
static vnor_status skip_header(struct reader *reader, bool detects) {
    uint64_t skip = reader->options.skip;
    if (!skip)
        return VNOR_OK;
    if (skip >= reader->size)
        return invalid_file(reader, "--skip %" PRIu64 " leaves nothing of the %zu bytes of %s",
                            skip, reader->size, reader->name);
    const struct format *whole = detects ? detect_format(reader, 0) : &format_raw;
    reader->notice_count = 0;
    struct trial trial = {0};
    if (whole != &format_raw)
        trial = try_reading(reader, whole, reader->options.word_addresses);
    if (trial.is_sound && !(trial.has_notices && whole->is_text))
        return invalid_file(
            reader,
            "%s can be read as %s as it is, so it has no header for --skip; --base "
            "and --crop drop the data at its lowest addresses, and with --format the "
            "bytes are skipped all the same",
            reader->name, whole->info.title);
    reader->bytes += skip;
    reader->size -= skip;
    return VNOR_OK;
}

static void advise_on_overlap(struct reader *reader, const struct format *format) {
    if (reader->error.status != VNOR_E_INVALID || reader->options.word_addresses)
        return;
    struct trial trial = try_reading(reader, format, true);
    if (trial.is_sound && trial.joins)
        reader_advise(reader, "; if its addresses count 16-bit words, use --word-addresses");
}

static vnor_status read_image(struct reader *reader, const struct format *format,
                              const struct placement *placement) {
    if (reader->options.family && format != &format_uf2)
        return invalid_file(reader, "--family is only for UF2 files");
    if (format_read(format, reader))
        return reader->error.status;
    placement_crop(reader, placement);
    if (!image_normalize(&reader->image, &reader->error_line, &reader->error))
        return VNOR_OK;
    advise_on_overlap(reader, format);
    return reader->error.status;
}

static vnor_status explain_failure(struct reader *reader, const struct format *detected) {
    const char *wrapping = detect_wrapping(reader);
    if (wrapping && detected != &format_raw)
        fail(&reader->error, VNOR_E_INVALID, "it looks like %s", wrapping);
    if (detected && detected != &format_raw)
        reader_advise(reader, " (read as %s; see --format)", detected->info.title);
    if (reader->error_line && !wrapping)
        return error_prefix(&reader->error, "%s:%u", reader->name, reader->error_line);
    return error_prefix(&reader->error, "%s", reader->name);
}

vnor_status firmware_load(struct reader *reader, const struct format **format, uint32_t chip_size) {
    bool detects = !*format;
    uint64_t span = chip_span(&reader->options, chip_size);
    if (skip_header(reader, detects))
        return reader->error.status;
    if (detects)
        *format = detect_format(reader, span);
    struct placement placement;
    if (placement_find(reader, *format == &format_raw, span, &placement))
        return reader->error.status;
    if (read_image(reader, *format, &placement))
        return explain_failure(reader, detects ? *format : NULL);
    if (reader->image.count == 0)
        return invalid_file(reader, "%s holds no data", reader->name);

    const char *wrapping = detects && *format == &format_raw ? detect_wrapping(reader) : NULL;
    if (wrapping)
        reader_notice(reader,
                      "looks like %s; it is taken as it is (--format raw hides this notice)",
                      wrapping);
    vnor_status status = placement_apply(reader, &placement);
    if (status && wrapping)
        reader_advise(reader, "; it looks like %s", wrapping);
    return status;
}
