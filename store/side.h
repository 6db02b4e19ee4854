/* The side file: a header, then the side memory of lib/record.h. */
#ifndef STORE_SIDE_H
#define STORE_SIDE_H

#include "store/copy.h"

size_t side_size(const struct chip_config *config);
void side_fill(uint8_t *side, const struct chip_copy *copy);
bool side_has_header(const uint8_t *side);

#endif
