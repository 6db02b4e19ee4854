/* Requests for findings, traces and subscriptions. They run as tasks, so that the events of direct
 * clients have been collected first. */
#include "daemon/requests/handlers/handlers.h"
#include "lib/chip/warnings.h"

#include <assert.h>

/* A chip's state raises at most this many warnings. */
enum { MAX_STATE_WARNINGS = 4 };

static void append_warning(void *context, const struct chip_event *event) {
    struct kept_findings *findings = context;
    const struct client *client = client_find(event->client);
    assert(findings->counts.listed < findings->capacity);
    findings->items[findings->counts.listed] = *event;
    findings->items[findings->counts.listed++].pid = client ? client->pid : 0;
}

/* These warnings hold only for now, so they are never kept. A chip on which the daemon itself is at
 * work has not been left in any state yet. */
static void add_state_warnings(const struct instance *instance, struct kept_findings *findings) {
    struct device device = instance->device;
    device.listen = append_warning;
    device.context = findings;
    if (!ownership_is_with_daemon(&instance->bus))
        warn_of_state(&device);
}

static void answer_findings(struct request *request, const struct kept_findings *findings,
                            vnor_severity mildest) {
    const uint64_t *dropped = findings->counts.dropped;
    size_t count = 0;
    for (size_t i = 0; i < findings->counts.listed; i++)
        if (event_severity(&findings->items[i]) >= mildest)
            findings->items[count++] = findings->items[i];
    Vnor__EventList *list =
        SET_REPLY(request, EVENTS, events,
                  events_message(&request->arena, request->instance->device.part, findings->items,
                                 count, dropped[VNOR_SEVERITY_ERROR]));
    if (list && mildest <= VNOR_SEVERITY_WARNING)
        list->dropped_warnings = dropped[VNOR_SEVERITY_WARNING];
    if (list && mildest <= VNOR_SEVERITY_NOTE)
        list->dropped_notes = dropped[VNOR_SEVERITY_NOTE];
}

static vnor_status list_findings(struct request *request) {
    const Vnor__Findings *message = request->message->findings;
    struct instance *instance = request->instance;
    if ((unsigned)message->mildest > VNOR_SEVERITY_ERROR)
        return fail(request_error(request), VNOR_E_INVALID, "there is no severity %d",
                    message->mildest);
    struct kept_findings copy = {.capacity = instance->event_log.findings.counts.listed +
                                             MAX_STATE_WARNINGS};
    if (!(copy.items = arena_allocate(&request->arena, copy.capacity, sizeof *copy.items)))
        return no_memory(request_error(request));
    event_log_copy_findings(&instance->event_log, &copy);
    add_state_warnings(instance, &copy);
    answer_findings(request, &copy,
                    message->mildest ? (vnor_severity)message->mildest : VNOR_SEVERITY_ERROR);
    if (message->clear && !request->arena.exhausted) {
        event_log_clear_findings(&instance->event_log);
        chip_forget_findings(&instance->chip);
    }
    return VNOR_OK;
}

const struct request_kind request_findings = {
    .scope = NEEDS_USABLE_CHIP, .verb = "check", .access = ACCESS_INSPECT, .run = list_findings};

/* A trace's reader assumes that RB is released when the trace starts, so a chip that is already
 * busy must report RB again. */
static void begin_trace(const struct device *device) {
    device->chip->bus.traced_busy = false;
}

static vnor_status set_tracing(struct request *request) {
    const struct device *device = &request->instance->device;
    struct event_log *log = &request->instance->event_log;
    if (!request->message->set_tracing->on) {
        event_ring_stop(&log->trace, log);
        event_ring_shrink(&log->trace);
        return VNOR_OK;
    }
    begin_trace(device);
    return event_ring_start(&log->trace, log, WANTS_TRACE, request_error(request));
}

const struct request_kind request_set_tracing = {
    .scope = NEEDS_USABLE_CHIP, .verb = "trace", .run = set_tracing};

static vnor_status copy_trace(struct request *request) {
    const struct event_ring *trace = &request->instance->event_log.trace;
    if (!trace->events)
        return fail(request_error(request), VNOR_E_NOT_FOUND, "nothing has been recorded");
    if (request_charge(request, trace->count * sizeof(struct chip_event)))
        return request_error(request)->status;
    request->trace.events =
        arena_allocate(&request->arena, trace->count, sizeof(struct chip_event));
    if (!request->trace.events)
        return no_memory(request_error(request));
    request->trace.count = event_ring_peek(trace, request->trace.events, trace->count);
    request->trace.dropped = trace->dropped;
    return VNOR_OK;
}

/* A worker runs this, because describing a whole trace would hold up the event loop. */
static vnor_status describe_trace(struct request *request) {
    SET_REPLY(request, EVENTS, events,
              events_message(&request->arena, request->instance->device.part, request->trace.events,
                             request->trace.count, request->trace.dropped));
    return VNOR_OK;
}

const struct request_kind request_trace = {.scope = NEEDS_USABLE_CHIP,
                                           .verb = "show the trace of",
                                           .access = ACCESS_INSPECT,
                                           .run = copy_trace,
                                           .work = describe_trace};

static vnor_status subscribe(struct request *request) {
    const struct device *device = &request->instance->device;
    bool wants_trace = request->message->subscribe->trace;
    if (wants_trace)
        begin_trace(device);
    return request->connection->subscribe(request->client, request->instance, request->message->id,
                                          wants_trace ? WANTS_TRACE : WANTS_EVENTS,
                                          request_error(request));
}

static vnor_status end_subscribe(struct request *request, vnor_status status) {
    if (status)
        request->connection->unsubscribe(request->client);
    return status;
}

const struct request_kind request_subscribe = {.scope = NEEDS_USABLE_CHIP,
                                               .verb = "follow",
                                               .access = ACCESS_INSPECT,
                                               .run = subscribe,
                                               .end = end_subscribe};
