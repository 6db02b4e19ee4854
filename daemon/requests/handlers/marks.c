/* Requests that add, list and clear a chip's marks. */
#include "daemon/requests/handlers/handlers.h"

/* This runs as a task, so that the mark follows all that direct clients have done before it. */
static vnor_status add_mark(struct request *request) {
    ProtobufCBinaryData text = request->message->data;
    return marks_add(request->instance, text.data, text.len, request_error(request));
}

const struct request_kind request_mark = {.scope = NEEDS_USABLE_CHIP,
                                          .verb = "mark",
                                          .access = ACCESS_READ,
                                          .run = add_mark,
                                          .takes_data = true};

static vnor_status list_marks(struct request *request) {
    uint64_t from = request->message->marks->from, size = marks_size(&request->instance->marks);
    if (from >= size)
        return VNOR_OK;
    if (request_reserve_bulk(request, min_u64(size - from, WIRE_PIECE_SIZE)))
        return request_error(request)->status;
    return marks_read(request->instance, from, request->bulk.bytes, request->bulk.size,
                      request_error(request));
}

const struct request_kind request_marks = {
    .scope = NEEDS_USABLE_CHIP, .verb = "list the marks of", .start = list_marks};

static vnor_status clear_marks(struct request *request) {
    marks_clear(&request->instance->marks);
    return VNOR_OK;
}

const struct request_kind request_clear_marks = {
    .scope = NEEDS_USABLE_CHIP, .verb = "clear the marks of", .start = clear_marks};
