/* What a firmware file holds: bytes at addresses, with gaps. */
#ifndef CLI_FIRMWARE_IMAGE_H
#define CLI_FIRMWARE_IMAGE_H

#include "client/cli/firmware/input.h"

struct piece {
    uint64_t address;
    uint32_t size;
    uint32_t start; /* of its bytes in the image's `data` */
    uint32_t line;  /* of the file; 0 in formats without lines */
};

/* Starts as zeros. */
struct image {
    struct piece *pieces;
    size_t count, capacity;
    uint8_t *data;
    size_t size, data_capacity;
    bool is_open_ended; /* nothing in the file shows that it is whole */
};

/* Adds a copy of the bytes. Pieces may come in any order. */
int image_add(struct image *image, uint64_t address, const uint8_t *bytes, size_t size,
              uint32_t line);
/* Makes the pieces rise and joins those that meet. Where they overlap they must agree;
 * if not, `line` is the one to blame. */
int image_join(struct image *image, uint32_t *line);
/* Moves each byte of a joined image to the other half of its 16-bit word. */
int image_swap_bytes(struct image *image);
void image_free(struct image *image);

/* Exchanges the bytes of each whole pair. */
void swap_pairs(uint8_t *bytes, size_t size);

#endif
