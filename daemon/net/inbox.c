#include "daemon/net/inbox.h"

#include "daemon/base/budget.h"
#include "lib/base/numbers.h"

#include <string.h>
#include <unistd.h>

enum { GROWTH = 64 };

static uint8_t *bytes_of(struct inbox *inbox) {
    return inbox->large ? inbox->large : inbox->small;
}

static size_t capacity_of(const struct inbox *inbox) {
    return inbox->large ? inbox->large_size : SMALL_INBOX;
}

ssize_t inbox_fill(struct inbox *inbox, int socket) {
    ssize_t count = read(socket, bytes_of(inbox) + inbox->end, capacity_of(inbox) - inbox->end);
    inbox->end += count > 0 ? count : 0;
    return count;
}

/* Moves the bytes that have not been taken to the start of `small`, which must have room. */
static void compact(struct inbox *inbox) {
    inbox->end -= inbox->start;
    memmove(inbox->small, bytes_of(inbox) + inbox->start, inbox->end);
    inbox->start = 0;
    inbox_free(inbox);
}

/* Makes room for more of a frame of `frame_size` bytes, whose start the inbox holds. */
static vnor_status make_room(struct inbox *inbox, size_t frame_size, struct error *error) {
    if (inbox->start)
        compact(inbox);
    if (inbox->end < capacity_of(inbox))
        return VNOR_OK;
    size_t size = min_u64(frame_size, GROWTH * inbox->end);
    uint8_t *large = budget_allocate(BUDGET_BUFFERS, size, error);
    if (!large)
        return error->status;
    memcpy(large, bytes_of(inbox), inbox->end);
    inbox_free(inbox);
    inbox->large = large;
    inbox->large_size = size;
    return VNOR_OK;
}

/* Drops what has come of a refused frame, and looks for the request's id on the way. Only the start
 * of a field's head, or what follows the frame, stays in the inbox. */
static vnor_status drop_refused_bytes(struct inbox *inbox, struct error *error) {
    struct refused_frame *refused = &inbox->refused;
    for (size_t held; (held = min_u64(inbox->end - inbox->start, refused->bytes_left));) {
        if (!refused->field_bytes_left) {
            if (held < min_u64(WIRE_MAX_FIELD_HEAD, refused->bytes_left))
                break;
            size_t size = wire_skip_field(bytes_of(inbox) + inbox->start, held, &refused->id);
            if (!size || size > refused->bytes_left)
                return fail(error, VNOR_E_PROTOCOL, "the frame is malformed: it is no Request");
            refused->field_bytes_left = size;
        }
        size_t count = min_u64(held, refused->field_bytes_left);
        inbox->start += count;
        refused->field_bytes_left -= count;
        refused->bytes_left -= count;
    }
    compact(inbox);
    return VNOR_OK;
}

bool inbox_take_refused(struct inbox *inbox, uint64_t *id, struct error *error) {
    struct refused_frame *refused = &inbox->refused;
    if (!refused->error.status || refused->bytes_left)
        return false;
    *id = refused->id;
    *error = refused->error;
    *refused = (struct refused_frame){0};
    return true;
}

vnor_status inbox_peek(struct inbox *inbox, size_t limit, const uint8_t **bytes, size_t *size,
                       struct error *error) {
    *bytes = NULL;
    if (inbox->refused.error.status)
        return drop_refused_bytes(inbox, error);
    const uint8_t *frame = bytes_of(inbox) + inbox->start;
    size_t held = inbox->end - inbox->start;
    *size = held >= WIRE_PREFIX ? wire_message_size(frame) : 0;
    if (*size > limit)
        return fail(error, VNOR_E_LIMIT, "a frame of %zu bytes is past the limit of %zu", *size,
                    limit);
    if (held >= WIRE_PREFIX + *size) {
        *bytes = frame + WIRE_PREFIX;
        return VNOR_OK;
    }
    if (make_room(inbox, WIRE_PREFIX + *size, &inbox->refused.error) == VNOR_OK)
        return VNOR_OK;
    error_prefix(&inbox->refused.error, "cannot take a request of %zu bytes now", *size);
    inbox->start += WIRE_PREFIX;
    inbox->refused.bytes_left = *size;
    return drop_refused_bytes(inbox, error);
}

void inbox_drop(struct inbox *inbox) {
    inbox->start += WIRE_PREFIX + wire_message_size(bytes_of(inbox) + inbox->start);
    if (inbox->start < inbox->end)
        return;
    inbox->start = inbox->end = 0;
    inbox_free(inbox);
}

void inbox_free(struct inbox *inbox) {
    budget_free(BUDGET_BUFFERS, inbox->large, inbox->large_size);
    inbox->large = NULL;
}
