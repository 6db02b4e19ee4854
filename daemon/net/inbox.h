/* An inbox buffers the bytes from a client. It grows only as the bytes of a large frame really
 * arrive. */
#ifndef DAEMON_NET_INBOX_H
#define DAEMON_NET_INBOX_H

#include "proto/wire.h"

#include <sys/types.h>

enum { SMALL_INBOX = WIRE_PREFIX + WIRE_MAX_HELLO };

/* This tracks a frame that there is no memory for. Its bytes are dropped as they come. */
struct refused_frame {
    size_t bytes_left;       /* of the frame */
    size_t field_bytes_left; /* of the field that is being dropped */
    uint64_t id;             /* of the request */
    struct error error;      /* Its status is VNOR_OK unless a frame is being refused. */
};

/* A zeroed inbox is empty. */
struct inbox {
    uint8_t *large; /* If this is set, it holds one frame in place of `small`. */
    size_t large_size;
    size_t start, end; /* the range of bytes that have not been taken yet */
    struct refused_frame refused;
    uint8_t small[SMALL_INBOX];
};

/* Reads from the socket, and returns what read() does. Call it only after inbox_peek() has found no
 * whole frame. */
ssize_t inbox_fill(struct inbox *inbox, int socket);
/* Gives the next frame's message, or NULL in `bytes` if it is not whole yet. The message stays
 * where it is until inbox_drop(). This fails for a frame that is malformed or over `limit`, and
 * nothing can be read after that. */
vnor_status inbox_peek(struct inbox *inbox, size_t limit, const uint8_t **bytes, size_t *size,
                       struct error *error);
/* Call this after inbox_peek() has found no message. It returns true, once, when a frame that there
 * was no memory for has ended. The caller answers the request `id` with `error`. */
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
