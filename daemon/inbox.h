/* What has come in from a client. It grows only as the bytes of a large frame really arrive. */
#ifndef DAEMON_INBOX_H
#define DAEMON_INBOX_H

#include "proto/wire.h"

#include <sys/types.h>

enum { SMALL_INBOX = WIRE_PREFIX + WIRE_MAX_HELLO };

/* A frame that there is no memory for. Its bytes are dropped as they come. */
struct refused_frame {
    size_t bytes_left;       /* of the frame */
    size_t field_bytes_left; /* of the field that is being dropped */
    uint64_t id;             /* of the request */
    struct error error;      /* its status is VNOR_OK unless a frame is being refused */
};

/* Starts zeroed. */
struct inbox {
    uint8_t *large; /* holds one frame, in place of `small` */
    size_t large_size;
    size_t start, end; /* of the bytes that have not been taken yet */
    struct refused_frame refused;
    uint8_t small[SMALL_INBOX];
};

/* As read(). Only after inbox_peek() has found no whole frame. */
ssize_t inbox_fill(struct inbox *inbox, int socket);
/* The next frame's message, or NULL in `bytes` if it is not whole yet. It stays where it is until
 * inbox_drop(). Fails for a frame over `limit` or a malformed one; nothing can be read after that.
 */
vnor_status inbox_peek(struct inbox *inbox, size_t limit, const uint8_t **bytes, size_t *size,
                       struct error *error);
/* After inbox_peek() has found no message: returns true, once, when a frame that there was no
 * memory for has ended. The caller answers the request `id` with `error`. */
bool inbox_take_refused(struct inbox *inbox, uint64_t *id, struct error *error);

static inline bool inbox_awaits_large(const struct inbox *inbox) {
    return inbox->large && inbox->end < inbox->large_size;
}

static inline bool inbox_is_inside_large_frame(const struct inbox *inbox) {
    return inbox->large || inbox->refused.bytes_left;
}

void inbox_drop(struct inbox *inbox);
void inbox_free(struct inbox *inbox);

#endif
