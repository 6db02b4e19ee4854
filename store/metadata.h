/* The side file: a header, then the side memory of lib/chip/nonvolatile.h. */
#ifndef STORE_METADATA_H
#define STORE_METADATA_H

#include "store/copy.h"

size_t metadata_size(const struct chip_config *config);
void metadata_fill(uint8_t *metadata, const struct chip_copy *copy);
bool side_has_header(const uint8_t *metadata);

#endif
