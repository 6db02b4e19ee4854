#include "client/libvnor/firmware/image.h"

#include "client/base/array.h"
#include "client/base/whole_file.h"
#include "client/libvnor/last_error.h"
#include "lib/base/numbers.h"

#include <inttypes.h>
#include <string.h>

vnor_status image_add(struct image *image, uint64_t address, const uint8_t *bytes, size_t size,
                      uint32_t line, struct error *error) {
    if (size == 0)
        return VNOR_OK;
    if (size > INPUT_MAX_SIZE - image->size)
        return fail(error, VNOR_E_INVALID, "it holds more than the limit of %d MiB", INPUT_MAX_MIB);
    if (address > UINT64_MAX - size)
        return fail(error, VNOR_E_INVALID, "data at 0x%" PRIX64 " runs past the last address",
                    address);
    struct segment *segments =
        array_reserve(image->segments, &image->capacity, image->count + 1, sizeof *segments);
    if (!segments)
        return out_of_memory(error);
    image->segments = segments;
    uint8_t *data = array_reserve(image->data, &image->data_capacity, image->size + size, 1);
    if (!data)
        return out_of_memory(error);
    image->data = data;
    segments[image->count++] = (struct segment){address, size, image->size, line};
    memcpy(data + image->size, bytes, size);
    image->size += size;
    return VNOR_OK;
}

void image_free(struct image *image) {
    free(image->segments);
    free(image->data);
    *image = (struct image){0};
}

/* Replaces `image` with `next` after a success, and otherwise frees `next`. Returns `status`. */
static vnor_status replace(struct image *image, struct image *next, vnor_status status) {
    image_free(status ? next : image);
    if (!status)
        *image = *next;
    return status;
}

static int by_address(const void *left, const void *right) {
    const struct segment *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    return (a->start > b->start) - (a->start < b->start);
}

static vnor_status invalid_overlap(const struct image *image, const struct segment *segment,
                                   uint64_t address, uint32_t *line, struct error *error) {
    const struct segment *other = image->segments;
    while (segment_end(other) <= address)
        other++;
    if (segment->line == 0)
        return fail(error, VNOR_E_INVALID, "two parts of it overlap, and differ at 0x%" PRIX64,
                    address);
    *line = max_u64(segment->line, other->line);
    return fail(error, VNOR_E_INVALID,
                "the record overlaps that of line %u, with conflicting data at 0x%" PRIX64,
                (uint32_t)min_u64(segment->line, other->line), address);
}

static vnor_status merge_segment(struct image *merged, const struct image *image,
                                 const struct segment *segment, uint32_t *line,
                                 struct error *error) {
    const uint8_t *bytes = image->data + segment->start;
    uint64_t end = merged->count ? segment_end(&merged->segments[merged->count - 1]) : 0;
    if (merged->count == 0 || segment->address > end)
        return image_add(merged, segment->address, bytes, segment->size, segment->line, error);

    const uint8_t *held = merged->data + merged->size - (end - segment->address);
    size_t shared = min_u64(end - segment->address, segment->size);
    for (size_t i = 0; i < shared; i++)
        if (held[i] != bytes[i])
            return invalid_overlap(image, segment, segment->address + i, line, error);
    if (shared == segment->size)
        return VNOR_OK;
    if (image_add(merged, end, bytes + shared, segment->size - shared, segment->line, error))
        return error->status;
    merged->count--;
    merged->segments[merged->count - 1].size += segment->size - shared;
    return VNOR_OK;
}

vnor_status image_normalize(struct image *image, uint32_t *line, struct error *error) {
    if (image->count == 0 || (image->count == 1 && image->segments[0].size == image->size))
        return VNOR_OK;
    qsort(image->segments, image->count, sizeof *image->segments, by_address);
    struct image merged = {0};
    vnor_status status = VNOR_OK;
    for (size_t i = 0; !status && i < image->count; i++)
        status = merge_segment(&merged, image, &image->segments[i], line, error);
    return replace(image, &merged, status);
}

/* Returns the part of a segment from `start` up to `end`. Its size is 0 if there is none. */
static struct segment clip(struct segment segment, uint64_t start, uint64_t end) {
    start = max_u64(start, segment.address);
    end = min_u64(end, segment_end(&segment));
    if (start >= end)
        return (struct segment){0};
    return (struct segment){start, end - start, segment.start + (start - segment.address),
                            segment.line};
}

uint64_t image_bytes_within(const struct image *image, uint64_t start, uint64_t end) {
    uint64_t size = 0;
    for (size_t i = 0; i < image->count; i++)
        size += clip(image->segments[i], start, end).size;
    return size;
}

void image_crop(struct image *image, uint64_t start, uint64_t end) {
    size_t kept = 0;
    for (size_t i = 0; i < image->count; i++) {
        image->segments[kept] = clip(image->segments[i], start, end);
        kept += image->segments[kept].size > 0;
    }
    image->count = kept;
}

static vnor_status finish_rebuilding(struct image *image, struct image *next, vnor_status status,
                                     struct error *error) {
    return replace(image, next, status ? status : image_normalize(next, &(uint32_t){0}, error));
}

vnor_status image_swap_bytes(struct image *image, struct error *error) {
    struct image swapped = {0};
    vnor_status status = VNOR_OK;
    for (size_t i = 0; !status && i < image->count; i++) {
        const struct segment *segment = &image->segments[i];
        uint8_t *bytes = image->data + segment->start;
        /* If only one byte of a word is present, it moves alone and leaves a gap. */
        size_t head = segment->address & 1, tail = segment_end(segment) & 1;
        size_t body = segment->size - head - tail;
        swap_pairs(bytes + head, body);
        if (image_add(&swapped, segment->address - 1, bytes, head, 0, error) ||
            image_add(&swapped, segment->address + head, bytes + head, body, 0, error) ||
            image_add(&swapped, segment_end(segment), bytes + head + body, tail, 0, error))
            status = error->status;
    }
    return finish_rebuilding(image, &swapped, status, error);
}

vnor_status image_take_lane(struct image *image, bool odd, struct error *error) {
    struct image lane = {0};
    vnor_status status = VNOR_OK;
    for (size_t i = 0; !status && i < image->count; i++) {
        const struct segment *segment = &image->segments[i];
        uint8_t *bytes = image->data + segment->start;
        size_t first = (segment->address & 1) != odd, size = 0;
        for (size_t at = first; at < segment->size; at += 2)
            bytes[size++] = bytes[at];
        status = image_add(&lane, (segment->address + first) / 2, bytes, size, 0, error);
    }
    return finish_rebuilding(image, &lane, status, error);
}
