#include "daemon/inbox.h"

#include "daemon/budget.h"
#include "lib/util.h"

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

/* For the rest of a frame of `frame_size` bytes, whose start the inbox holds. */
static vnor_status make_room(struct inbox *inbox, size_t frame_size, struct error *error) {
    if (inbox->start) {
        inbox->end -= inbox->start;
        memmove(inbox->small, inbox->small + inbox->start, inbox->end);
        inbox->start = 0;
    }
    if (inbox->end < capacity_of(inbox))
        return VNOR_OK;
    size_t size = smaller(frame_size, GROWTH * inbox->end);
    uint8_t *large = budget_allocate(BUDGET_BUFFERS, size, error);
    if (!large)
        return error->status;
    memcpy(large, bytes_of(inbox), inbox->end);
    inbox_free(inbox);
    inbox->large = large;
    inbox->large_size = size;
    return VNOR_OK;
}

vnor_status inbox_peek(struct inbox *inbox, size_t limit, const uint8_t **bytes, size_t *size,
                       struct error *error) {
    const uint8_t *frame = bytes_of(inbox) + inbox->start;
    size_t held = inbox->end - inbox->start;
    *size = held >= WIRE_PREFIX ? wire_message_size(frame) : 0;
    *bytes = NULL;
    if (*size > limit)
        return fail(error, VNOR_E_LIMIT, "a frame of %zu bytes is past the limit of %zu", *size,
                    limit);
    if (held < WIRE_PREFIX + *size)
        return make_room(inbox, WIRE_PREFIX + *size, error);
    *bytes = frame + WIRE_PREFIX;
    return VNOR_OK;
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
