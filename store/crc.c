#include "store/crc.h"

#include <pthread.h>

#define POLYNOMIAL 0xEDB88320u

enum { SLICE = 8 };

/* tables[n][byte] is the remainder of that byte followed by n zeros, so that the look-ups for a
 * slice of bytes do not wait for each other. */
static uint32_t tables[SLICE][256];

static void fill_tables(void) {
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t remainder = byte;
        for (int zeros = 0; zeros < SLICE; zeros++) {
            for (int bit = 0; bit < 8; bit++)
                remainder = remainder >> 1 ^ (remainder & 1 ? POLYNOMIAL : 0);
            tables[zeros][byte] = remainder;
        }
    }
}

uint32_t crc_of(const uint8_t *bytes, size_t size) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);

    uint32_t crc = UINT32_MAX;
    for (; size >= SLICE; bytes += SLICE, size -= SLICE)
        crc = tables[7][bytes[0] ^ (crc & 0xFF)] ^ tables[6][bytes[1] ^ (crc >> 8 & 0xFF)] ^
              tables[5][bytes[2] ^ (crc >> 16 & 0xFF)] ^ tables[4][bytes[3] ^ crc >> 24] ^
              tables[3][bytes[4]] ^ tables[2][bytes[5]] ^ tables[1][bytes[6]] ^ tables[0][bytes[7]];
    for (; size > 0; bytes++, size--)
        crc = tables[0][*bytes ^ (crc & 0xFF)] ^ crc >> 8;
    return ~crc;
}
