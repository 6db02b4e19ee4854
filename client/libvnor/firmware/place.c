#include "client/libvnor/firmware/place.h"

#include "lib/base/numbers.h"

#include <inttypes.h>

uint64_t chip_span(const vnor_firmware_options *options, uint32_t chip_size) {
    return (uint64_t)(chip_size ? chip_size : UINT32_MAX) * (options->lane ? 2 : 1);
}

static uint64_t minus_or_zero(uint64_t a, uint64_t b) {
    return a > b ? a - b : 0;
}

vnor_status placement_find(struct reader *reader, bool is_raw, uint64_t span,
                           struct placement *out) {
    const vnor_firmware_options *options = &reader->options;
    uint64_t base;
    if (__builtin_mul_overflow(options->base, address_unit(options), &base) || base == UINT64_MAX)
        return fail(&reader->error, VNOR_E_RANGE, "--base 0x%" PRIX64 " is too high for any chip",
                    options->base);
    span = min_u64(span, UINT64_MAX - base);
    uint64_t offset = is_raw && !options->offset ? base : options->offset;
    *out = (struct placement){is_raw,
                              base,
                              offset,
                              span,
                              minus_or_zero(base, offset),
                              minus_or_zero(base + span, offset)};
    return VNOR_OK;
}

static const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

void placement_crop(struct reader *reader, const struct placement *placement) {
    struct image *image = &reader->image;
    uint64_t inside = image_bytes_within(image, placement->start, placement->end);
    if (!reader->options.crop || !inside || inside == image->size)
        return;
    reader->cropped = image->size - inside;
    reader_notice(reader, "has %" PRIu64 " byte%s outside the chip, which --crop has left out",
                  reader->cropped, plural(reader->cropped));
    image_crop(image, placement->start, placement->end);
}

/* ---- A file that does not fit ---- */

static uint64_t image_start(const struct image *image) {
    return image->segments[0].address;
}

static uint64_t image_end(const struct image *image) {
    return segment_end(&image->segments[image->count - 1]);
}

/* Lists the first few addresses at which a chip would hold some of the data. */
static void advise_bases(struct reader *reader, const struct placement *placement) {
    enum { MOST_LISTED = 4 };
    uint64_t last = 0;
    for (size_t i = 0, listed = 0; i < reader->image.count && listed < MOST_LISTED; i++) {
        uint64_t address = reader->image.segments[i].address;
        uint64_t base = address - address % placement->span;
        if (listed && base == last)
            continue;
        reader_advise(reader, "%s0x%" PRIX64, listed++ ? " or " : ", with --base ",
                      base / address_unit(&reader->options));
        last = base;
    }
}

static void advise_for_addresses(struct reader *reader, const struct placement *placement,
                                 uint64_t inside) {
    uint64_t start = image_start(&reader->image), end = image_end(&reader->image);
    uint64_t base = start - start % placement->span;
    if (end - start > placement->span) {
        reader_advise(reader, "; no --base makes it fit, but --crop takes the part for one chip");
        advise_bases(reader, placement);
        return;
    }
    reader_advise(reader, "; if the board maps the chip there, use --base 0x%" PRIX64,
                  (end - base <= placement->span ? base : start) / address_unit(&reader->options));
    if (inside)
        reader_advise(reader, "; --crop leaves out what lies outside");
}

static void advise_for_raw(struct reader *reader, const struct placement *placement,
                           uint64_t inside) {
    uint64_t excess = minus_or_zero(reader->image.size, placement->span);
    if (placement->start)
        reader_advise(reader, "; with --base, a raw file's --offset is an address on the board");
    else if (inside)
        reader_advise(reader, "; --crop leaves out what lies outside");
    if (excess && excess < placement->span && inside == placement->span)
        reader_advise(reader, "; if it begins with a header, --skip %" PRIu64 " leaves that out",
                      reader->options.skip + excess);
}

static vnor_status refuse_outside(struct reader *reader, const struct placement *placement,
                                  uint64_t inside) {
    const struct image *image = &reader->image;
    uint64_t room = UINT64_MAX - placement->offset, unit = address_unit(&reader->options);
    uint64_t first = placement->offset + min_u64(image_start(image), room);
    uint64_t last = placement->offset + min_u64(image_end(image) - 1, room);
    fail(&reader->error, VNOR_E_RANGE,
         "%s lies at 0x%" PRIX64 "-0x%" PRIX64 ", %s of the chip (0x%" PRIX64 "-0x%" PRIX64 ")",
         reader->name, first / unit, last / unit,
         first < placement->base ? "before the start" : "past the end", placement->base / unit,
         (placement->base + placement->span - 1) / unit);
    (placement->is_raw ? advise_for_raw : advise_for_addresses)(reader, placement, inside);
    uint64_t extent = image_end(image) - image_start(image);
    if (!reader->options.lane && extent > placement->span && extent <= 2 * placement->span)
        reader_advise(reader, "; if two x8 chips share a 16-bit bus, use --lane even or odd");
    return VNOR_E_RANGE;
}

vnor_status placement_apply(struct reader *reader, const struct placement *placement) {
    struct image *image = &reader->image;
    const vnor_firmware_options *options = &reader->options;
    uint64_t inside = image_bytes_within(image, placement->start, placement->end);
    if (inside < image->size)
        return refuse_outside(reader, placement, inside);
    for (size_t i = 0; i < image->count; i++)
        image->segments[i].address += placement->offset - placement->base;
    if ((options->swap_bytes && !reader->has_swapped && image_swap_bytes(image, &reader->error)) ||
        (options->lane && image_take_lane(image, options->lane == VNOR_LANE_ODD, &reader->error)))
        return reader->error.status;
    if (!image->count)
        return invalid_file(reader, "%s holds no data in that lane", reader->name);
    return VNOR_OK;
}
