/* The contents of a firmware file: segments of bytes at addresses, with gaps between them. */
#ifndef CLI_FIRMWARE_IMAGE_H
#define CLI_FIRMWARE_IMAGE_H

#include "client/cli/framework/input_file.h"

struct segment {
    uint64_t address;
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
    bool is_open_ended; /* The file has no count or end record, so it may have been cut short. */
};

/* Adds a copy of the bytes, and returns an exit status. Segments may be added in any order. */
int image_add(struct image *image, uint64_t address, const uint8_t *bytes, size_t size,
              uint32_t line);
/*
 * Normalizes the image: sorts its segments, and merges those that touch or overlap. If overlapping
 * segments disagree, this fails and sets `line` to the later one's line.
 */
int image_normalize(struct image *image, uint32_t *line);
/* Moves each byte of a normalized image to the other half of its 16-bit word. */
int image_swap_bytes(struct image *image);
void image_free(struct image *image);

/* Exchanges the bytes of each whole pair. */
void swap_pairs(uint8_t *bytes, size_t size);

#endif
