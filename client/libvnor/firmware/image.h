/* The contents of a firmware file: segments of bytes at addresses, with gaps between them. */
#ifndef LIBVNOR_FIRMWARE_IMAGE_H
#define LIBVNOR_FIRMWARE_IMAGE_H

#include "lib/base/error.h"

struct segment {
    uint64_t address; /* in bytes */
    uint32_t size;
    uint32_t start; /* the index of its first byte in the image's `data` */
    uint32_t line;  /* its line in the file, or 0 in formats without lines */
};

/* Initialise an image with zeros. */
struct image {
    struct segment *segments;
    size_t count, capacity;
    uint8_t *data;
    size_t size, data_capacity;
};

static inline uint64_t segment_end(const struct segment *segment) {
    return segment->address + segment->size;
}

/* Adds a copy of the bytes. Segments may be added in any order. */
vnor_status image_add(struct image *image, uint64_t address, const uint8_t *bytes, size_t size,
                      uint32_t line, struct error *error);
/*
 * Normalizes the image: sorts its segments, and merges those that touch or overlap. If overlapping
 * segments disagree, this fails and sets `line` to the later one's line.
 */
vnor_status image_normalize(struct image *image, uint32_t *line, struct error *error);
/* Returns how many bytes of the segments lie from `start` up to `end`. */
uint64_t image_bytes_within(const struct image *image, uint64_t start, uint64_t end);
/* Leaves only the bytes from `start` up to `end`. The image must be normalized afterwards. */
void image_crop(struct image *image, uint64_t start, uint64_t end);

/* These two take a normalized image, and leave one. The first moves each byte to the other half of
 * its 16-bit word. The second keeps one byte of each word, at the word's number. */
vnor_status image_swap_bytes(struct image *image, struct error *error);
vnor_status image_take_lane(struct image *image, bool odd, struct error *error);

void image_free(struct image *image);

#endif
