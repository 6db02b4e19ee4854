#include "client/cli/firmware/image.h"

#include "client/cli/framework/array.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static uint64_t end_of(const struct segment *segment) {
    return segment->address + segment->size;
}

int image_add(struct image *image, uint64_t address, const uint8_t *bytes, size_t size,
              uint32_t line) {
    if (size == 0)
        return 0;
    if (size > INPUT_MAX_SIZE - image->size)
        return invalid_input("it holds more than the limit of %d MiB", INPUT_MAX_MIB);
    if (address > UINT64_MAX - size)
        return invalid_input("data at 0x%" PRIX64 " runs past the last address", address);
    struct segment *segments =
        array_reserve(image->segments, &image->capacity, image->count + 1, sizeof *segments);
    if (!segments)
        return out_of_memory();
    image->segments = segments;
    uint8_t *data = array_reserve(image->data, &image->data_capacity, image->size + size, 1);
    if (!data)
        return out_of_memory();
    image->data = data;
    segments[image->count++] = (struct segment){address, size, image->size, line};
    memcpy(data + image->size, bytes, size);
    image->size += size;
    return 0;
}

void image_free(struct image *image) {
    free(image->segments);
    free(image->data);
    *image = (struct image){0};
}

/* Replaces `image` with `next` if `result` is 0, and otherwise frees `next`. Returns `result`. */
static int replace(struct image *image, struct image *next, int result) {
    next->is_open_ended = image->is_open_ended;
    image_free(result ? next : image);
    if (!result)
        *image = *next;
    return result;
}

static int by_address(const void *left, const void *right) {
    const struct segment *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    return (a->start > b->start) - (a->start < b->start);
}

static int invalid_overlap(const struct image *image, const struct segment *segment,
                           uint64_t address, uint32_t *line) {
    const struct segment *other = image->segments;
    while (end_of(other) <= address)
        other++;
    if (segment->line == 0)
        return invalid_input("two segments overlap, and differ at 0x%" PRIX64, address);
    bool is_later = segment->line > other->line;
    *line = is_later ? segment->line : other->line;
    return invalid_input("the record overlaps that of line %u, with conflicting data at 0x%" PRIX64,
                         is_later ? other->line : segment->line, address);
}

static int merge_segment(struct image *merged, const struct image *image,
                         const struct segment *segment, uint32_t *line) {
    const uint8_t *bytes = image->data + segment->start;
    uint64_t end = merged->count ? end_of(&merged->segments[merged->count - 1]) : 0;
    if (merged->count == 0 || segment->address > end)
        return image_add(merged, segment->address, bytes, segment->size, segment->line);

    const uint8_t *held = merged->data + merged->size - (end - segment->address);
    size_t shared = end < end_of(segment) ? end - segment->address : segment->size;
    for (size_t i = 0; i < shared; i++)
        if (held[i] != bytes[i])
            return invalid_overlap(image, segment, segment->address + i, line);
    if (shared == segment->size)
        return 0;
    if (image_add(merged, end, bytes + shared, segment->size - shared, segment->line))
        return EXIT_FAILED;
    merged->count--;
    merged->segments[merged->count - 1].size += segment->size - shared;
    return 0;
}

int image_normalize(struct image *image, uint32_t *line) {
    if (image->count < 2)
        return 0;
    qsort(image->segments, image->count, sizeof *image->segments, by_address);
    struct image merged = {0};
    int result = 0;
    for (size_t i = 0; !result && i < image->count; i++)
        result = merge_segment(&merged, image, &image->segments[i], line);
    return replace(image, &merged, result);
}

void swap_pairs(uint8_t *bytes, size_t size) {
    for (size_t i = 0; i + 1 < size; i += 2) {
        uint8_t first = bytes[i];
        bytes[i] = bytes[i + 1];
        bytes[i + 1] = first;
    }
}

int image_swap_bytes(struct image *image) {
    struct image swapped = {0};
    int result = 0;
    for (size_t i = 0; !result && i < image->count; i++) {
        const struct segment *segment = &image->segments[i];
        uint8_t *bytes = image->data + segment->start;
        /* If only one byte of a word is present, it moves alone and leaves a gap. */
        size_t head = segment->address & 1, tail = end_of(segment) & 1;
        size_t body = segment->size - head - tail;
        swap_pairs(bytes + head, body);
        result = image_add(&swapped, segment->address - 1, bytes, head, 0) ||
                 image_add(&swapped, segment->address + head, bytes + head, body, 0) ||
                 image_add(&swapped, end_of(segment), bytes + head + body, tail, 0);
    }
    return replace(image, &swapped, result || image_normalize(&swapped, &(uint32_t){0}));
}
