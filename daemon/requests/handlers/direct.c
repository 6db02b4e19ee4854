/* The direct path's two requests: attach and doorbell. */
#include "daemon/chips/scheduler.h"
#include "daemon/requests/handlers/handlers.h"

#include <string.h>
#include <unistd.h>

static vnor_status start_attach(struct request *request) {
    memset(request->descriptors, -1, sizeof request->descriptors);
    if (direct_check_layout(request->message->attach->layout, request_error(request)))
        return request_error(request)->status;
    request->client->callbacks->watch_process(request->client);
    return VNOR_OK;
}

static vnor_status attach(struct request *request) {
    if (request->handle->loss)
        return fail(request_error(request), VNOR_E_STATE,
                    "the client must first hear of its lost work");
    if (!SET_REPLY(request, ATTACHED, attached, NEW(&request->arena, vnor__attached)))
        return no_memory(request_error(request));
    return direct_attach(request->handle, request->descriptors,
                         &request->reply.attached->generation, request_error(request));
}

static vnor_status end_attach(struct request *request, vnor_status status) {
    request->is_silent = status == VNOR_OK;
    if (status == VNOR_OK)
        request->connection->send_descriptors(request->client, &request->reply,
                                              request->descriptors);
    for (int i = 0; i < WIRE_ATTACH_DESCRIPTORS; i++)
        if (request->descriptors[i] >= 0)
            close(request->descriptors[i]);
    return status;
}

const struct request_kind request_attach = {.scope = NEEDS_USABLE_CHIP,
                                            .verb = "attach to",
                                            .start = start_attach,
                                            .run = attach,
                                            .end = end_attach,
                                            .is_direct = true};

/* Clients ring the doorbell only once between two slices, so delaying the next slice limits how
 * often a busy client uses the socket. The delay is shorter while someone follows the chip's
 * events. */
static vnor_status ring(struct request *request) {
    struct instance *instance = request->instance;
    uint64_t delay_ns = instance->event_log.event_filter ? MS(1) : MS(20);
    scheduler_run_within(instance, delay_ns);
    return VNOR_OK;
}

const struct request_kind request_doorbell = {
    .scope = NEEDS_USABLE_CHIP, .start = ring, .is_direct = true, .has_no_reply = true};
