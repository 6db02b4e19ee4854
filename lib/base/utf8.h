/* Checks of UTF-8 text. */
#ifndef LIB_BASE_UTF8_H
#define LIB_BASE_UTF8_H

#include <stddef.h>
#include <stdint.h>

/* Returns the size of the character at the start of a text that ends in a NUL, or 0 if it is not
 * valid UTF-8. */
static inline size_t utf8_character_size(const uint8_t *text) {
    uint8_t lead = text[0];
    if (lead < 0x80)
        return 1;
    size_t size = 2 + (lead >= 0xE0) + (lead >= 0xF0);
    /* These bounds on the second byte rule out overlong forms, surrogates and values past U+10FFFF.
     */
    uint8_t low = 0x80, high = 0xBF;
    if (lead == 0xE0)
        low = 0xA0;
    else if (lead == 0xF0)
        low = 0x90;
    else if (lead == 0xED)
        high = 0x9F;
    else if (lead == 0xF4)
        high = 0x8F;
    if (lead < 0xC2 || lead > 0xF4 || text[1] < low || text[1] > high)
        return 0;
    for (size_t i = 2; i < size; i++)
        if (text[i] >> 6 != 2)
            return 0;
    return size;
}

#endif
