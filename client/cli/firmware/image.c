#include "client/cli/firmware/image.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static uint64_t end_of(const struct piece *piece) {
    return piece->address + piece->size;
}

int image_add(struct image *image, uint64_t address, const uint8_t *bytes, size_t size,
              uint32_t line) {
    if (size == 0)
        return 0;
    if (size > INPUT_MAX_SIZE - image->size)
        return refuse("it holds more than the limit of %d MiB", INPUT_MAX_MIB);
    if (address > UINT64_MAX - size)
        return refuse("data at 0x%" PRIX64 " runs past the last address", address);
    struct piece *pieces = grow(image->pieces, &image->capacity, image->count + 1, sizeof *pieces);
    if (!pieces)
        return out_of_memory();
    image->pieces = pieces;
    uint8_t *data = grow(image->data, &image->data_capacity, image->size + size, 1);
    if (!data)
        return out_of_memory();
    image->data = data;
    pieces[image->count++] = (struct piece){address, size, image->size, line};
    memcpy(data + image->size, bytes, size);
    image->size += size;
    return 0;
}

void image_free(struct image *image) {
    free(image->pieces);
    free(image->data);
    *image = (struct image){0};
}

/* Puts `next` in the place of `image` unless making it failed. */
static int replace(struct image *image, struct image *next, int result) {
    next->is_open_ended = image->is_open_ended;
    image_free(result ? next : image);
    if (!result)
        *image = *next;
    return result;
}

static int by_address(const void *left, const void *right) {
    const struct piece *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    return (a->start > b->start) - (a->start < b->start);
}

static int refuse_overlap(const struct image *image, const struct piece *piece, uint64_t address,
                          uint32_t *line) {
    const struct piece *other = image->pieces;
    while (end_of(other) <= address)
        other++;
    if (piece->line == 0)
        return refuse("two segments overlap, and differ at 0x%" PRIX64, address);
    bool is_later = piece->line > other->line;
    *line = is_later ? piece->line : other->line;
    return refuse("the record overlaps that of line %u, with conflicting data at 0x%" PRIX64,
                  is_later ? other->line : piece->line, address);
}

static int join_piece(struct image *joined, const struct image *image, const struct piece *piece,
                      uint32_t *line) {
    const uint8_t *bytes = image->data + piece->start;
    uint64_t end = joined->count ? end_of(&joined->pieces[joined->count - 1]) : 0;
    if (joined->count == 0 || piece->address > end)
        return image_add(joined, piece->address, bytes, piece->size, piece->line);

    const uint8_t *held = joined->data + joined->size - (end - piece->address);
    size_t shared = end < end_of(piece) ? end - piece->address : piece->size;
    for (size_t i = 0; i < shared; i++)
        if (held[i] != bytes[i])
            return refuse_overlap(image, piece, piece->address + i, line);
    if (shared == piece->size)
        return 0;
    if (image_add(joined, end, bytes + shared, piece->size - shared, piece->line))
        return EXIT_FAILED;
    joined->count--;
    joined->pieces[joined->count - 1].size += piece->size - shared;
    return 0;
}

int image_join(struct image *image, uint32_t *line) {
    if (image->count < 2)
        return 0;
    qsort(image->pieces, image->count, sizeof *image->pieces, by_address);
    struct image joined = {0};
    int result = 0;
    for (size_t i = 0; !result && i < image->count; i++)
        result = join_piece(&joined, image, &image->pieces[i], line);
    return replace(image, &joined, result);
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
        const struct piece *piece = &image->pieces[i];
        uint8_t *bytes = image->data + piece->start;
        /* A byte without its partner moves alone, and leaves a gap. */
        size_t head = piece->address & 1, tail = end_of(piece) & 1;
        size_t body = piece->size - head - tail;
        swap_pairs(bytes + head, body);
        result = image_add(&swapped, piece->address - 1, bytes, head, 0) ||
                 image_add(&swapped, piece->address + head, bytes + head, body, 0) ||
                 image_add(&swapped, end_of(piece), bytes + head + body, tail, 0);
    }
    return replace(image, &swapped, result || image_join(&swapped, &(uint32_t){0}));
}
