/*
 * Text as people save it, made plain: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark,
 * any line ending, any kind of blank, and Ctrl-Z or NUL padding at the end.
 */
#ifndef CLI_FIRMWARE_TEXT_H
#define CLI_FIRMWARE_TEXT_H

#include "client/cli/firmware/input.h"

#define HEX_DIGITS "0123456789ABCDEFabcdef"

/* Stands for each control character and each byte that is not text, so that none goes unseen. */
#define TEXT_DAMAGE "\xEF\xBF\xBD"

struct text {
    char *chars;   /* valid UTF-8, with ' ' for every blank; the caller frees it */
    char *rest;    /* what text_next_line() has not reached */
    uint32_t line; /* the number of the line that it gave last */
};

/* Takes any bytes, and fails only without memory. */
int text_decode(const uint8_t *bytes, size_t size, struct text *text);
/* The next line that is not blank, trimmed and cut out of `chars`; NULL after the last. */
char *text_next_line(struct text *text);

#endif
