/* What has come in from a client. It grows only as the bytes of a large frame really arrive. */
#ifndef DAEMON_INBOX_H
#define DAEMON_INBOX_H

#include "proto/wire.h"

#include <sys/types.h>

enum { SMALL_INBOX = WIRE_PREFIX + WIRE_MAX_HELLO };

/* Starts zeroed. */
struct inbox {
    uint8_t *large; /* holds one frame, in place of `small` */
    size_t large_size;
    size_t start, end; /* of the bytes that have not been taken yet */
    uint8_t small[SMALL_INBOX];
};

/* As read(). Only after inbox_peek() has found no whole frame. */
ssize_t inbox_fill(struct inbox *inbox, int socket);
/* The next frame's message, or NULL in `bytes` if it is not whole yet. It stays where it is until
 * inbox_drop(). Fails for a frame over `limit`, or one that there is no room for. */
vnor_status inbox_peek(struct inbox *inbox, size_t limit, const uint8_t **bytes, size_t *size,
                       struct error *error);
static inline bool inbox_awaits_large(const struct inbox *inbox) {
    return inbox->large && inbox->end < inbox->large_size;
}

void inbox_drop(struct inbox *inbox);
void inbox_free(struct inbox *inbox);

#endif
