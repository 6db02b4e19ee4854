#ifndef STORE_CRC_H
#define STORE_CRC_H

#include <stddef.h>
#include <stdint.h>

/* The CRC-32 of gzip and PNG. */
uint32_t crc_of(const uint8_t *bytes, size_t size);

#endif
