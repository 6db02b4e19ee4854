/* The direct path's own requests: attach, and the doorbell. */
#include "daemon/log.h"
#include "daemon/requests/requests.h"
#include "daemon/sharing.h"

#include <string.h>
#include <unistd.h>

/* The client goes on over the socket without a word, so the log says why it is slower. Every client
 * would meet the same cause, which is logged only when it changes. */
static vnor_status log_fallback(const struct error *why) {
    static struct error last;
    if (strcmp(last.text, why->text) != 0)
        log_line(LOG_WARNING, "a client gets no direct path: %s", why->text);
    last = *why;
    return why->status;
}

static vnor_status start_attach(struct call *call) {
    memset(call->descriptors, -1, sizeof call->descriptors);
    if (call->request->attach->layout != live_layout()) {
        fail(call_error(call), VNOR_E_UNSUPPORTED,
             "its libvnor and this daemon are built from different sources");
        return log_fallback(call_error(call));
    }
    connection_watch_process(call->connection);
    return VNOR_OK;
}

STEP(attach) {
    if (call->handle->loss)
        return fail(call_error(call), VNOR_E_STATE, "the client must first hear of its lost work");
    if (!ANSWER(call, ATTACHED, attached, NEW(&call->arena, vnor__attached)))
        return no_memory(call_error(call));
    if (sharing_attach(call->handle, call->descriptors, call_error(call)))
        return log_fallback(call_error(call));
    call->reply.attached->generation = call->host->generation;
    return VNOR_OK;
}

static vnor_status end_attach(struct call *call, vnor_status status) {
    call->is_silent = status == VNOR_OK;
    if (status == VNOR_OK)
        connection_send_descriptors(call->connection, &call->reply, call->descriptors);
    for (int i = 0; i < WIRE_ATTACH_DESCRIPTORS; i++)
        if (call->descriptors[i] >= 0)
            close(call->descriptors[i]);
    return status;
}

const struct request_kind request_attach = {.scope = OF_USABLE_CHIP,
                                            .verb = "attach to",
                                            .start = start_attach,
                                            .step = attach,
                                            .end = end_attach,
                                            .is_direct = true};

/* The client rings once for each visit, so the delay is what keeps a busy one out of the socket. */
static vnor_status ring(struct call *call) {
    struct host *host = call->host;
    uint64_t delay_ns = host->journal.event_filter ? MS(1) : MS(20);
    schedule_run_within(host, delay_ns);
    return VNOR_OK;
}

const struct request_kind request_doorbell = {
    .scope = OF_USABLE_CHIP, .start = ring, .is_direct = true};
