/* A user's text file in memory, which is taken line by line. */
#ifndef CLIENT_BASE_TEXT_FILE_H
#define CLIENT_BASE_TEXT_FILE_H

#include "lib/base/text.h"

#include <stdlib.h>
#include <string.h>

/* U+FFFD replaces each invalid byte, and each control character that is not a blank or a line
 * ending, so that parsers notice the damage. */
#define TEXT_DAMAGE "\xEF\xBF\xBD"

/* A text file that has been normalized to UTF-8, from any of the forms that lib/base/text.h
 * takes. */
struct text {
    char *chars;   /* valid UTF-8, with ' ' for every blank; the caller frees it */
    char *rest;    /* the part that text_next_line() has not returned yet */
    uint32_t line; /* the number of the line that it returned last */
};

/* Decodes any bytes. It returns false only if memory runs out. */
static inline bool text_open(const uint8_t *bytes, size_t size, struct text *text) {
    struct decoder decoder = decoder_open(bytes, size);
    /* At worst each byte becomes the three of TEXT_DAMAGE. Pages that are never touched cost
     * nothing. */
    char *out = malloc(3 * size + 1);
    *text = (struct text){.chars = out, .rest = out};
    if (!out)
        return false;
    for (uint32_t code_point; (code_point = decoder_next(&decoder));)
        out += put_utf8(out, code_point);
    *out = '\0';
    return true;
}

/* Returns the next non-blank line, trimmed in place within `chars`, or NULL after the last. */
static inline char *text_next_line(struct text *text) {
    while (text->rest) {
        char *line = strsep(&text->rest, "\n");
        text->line++;
        line += strspn(line, " ");
        size_t length = strlen(line);
        while (length > 0 && line[length - 1] == ' ')
            line[--length] = '\0';
        if (length > 0)
            return line;
    }
    return NULL;
}

#endif
