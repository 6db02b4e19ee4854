/* The secret that a TCP client must give, and the file that holds it. */
#ifndef PROTO_TOKEN_H
#define PROTO_TOKEN_H

#include "proto/wire.h"

struct token {
    size_t size;
    uint8_t bytes[WIRE_MAX_TOKEN]; /* zero beyond `size` */
};

/*
 * Reads a token file, and drops a byte-order mark and white space at either end. Text in UTF-16 or
 * UTF-32 becomes UTF-8; anything else is taken byte for byte. `undecoded` may be NULL. It gets the
 * token without that conversion, as the clients of release 1.0.0 send it.
 *
 * Refuses a file that is empty, too long, or open to others. The Python package follows the same
 * rules.
 */
vnor_status token_read(const char *path, struct token *out, struct token *undecoded,
                       struct error *error);

#endif
