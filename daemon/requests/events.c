/* Findings, traces and subscriptions: tasks, so that direct clients' notes come in first. */
#include "daemon/requests/requests.h"
#include "daemon/subscriber.h"

STEP(list_findings) {
    struct journal *journal = &call->host->journal;
    ANSWER(call, EVENTS, events,
           events_message(&call->arena, device->part, journal->findings, journal->finding_count,
                          journal->findings_dropped));
    if (call->request->findings->clear && !call->arena.exhausted) {
        journal_clear_findings(journal);
        device->chip->bus.last_finding = 0;
    }
    return VNOR_OK;
}

const struct request_kind request_findings = {
    .scope = OF_USABLE_CHIP, .verb = "check", .access = ACCESS_INSPECT, .step = list_findings};

/* A trace takes RB to be released until it says otherwise. */
static void begin_trace(const struct device *device) {
    device->chip->bus.traced_busy = false;
}

STEP(set_tracing) {
    struct journal *journal = &call->host->journal;
    if (!call->request->set_tracing->on) {
        feed_stop(&journal->recording, journal);
        feed_shrink(&journal->recording);
        return VNOR_OK;
    }
    begin_trace(device);
    return feed_start(&journal->recording, journal, WANTS_TRACE, call_error(call));
}

const struct request_kind request_set_tracing = {
    .scope = OF_USABLE_CHIP, .verb = "trace", .step = set_tracing};

STEP(copy_recording) {
    const struct feed *recording = &call->host->journal.recording;
    if (!recording->events)
        return fail(call_error(call), VNOR_E_NOT_FOUND, "nothing has been recorded");
    if (call_charge(call, recording->count * sizeof(struct chip_event)))
        return call_error(call)->status;
    call->trace.events = arena_allocate(&call->arena, recording->count, sizeof(struct chip_event));
    if (!call->trace.events)
        return no_memory(call_error(call));
    call->trace.count = feed_peek(recording, call->trace.events, recording->count);
    call->trace.dropped = recording->dropped;
    return VNOR_OK;
}

/* So many sentences take too long for the loop. */
static vnor_status describe_recording(struct call *call) {
    ANSWER(call, EVENTS, events,
           events_message(&call->arena, call->host->device.part, call->trace.events,
                          call->trace.count, call->trace.dropped));
    return VNOR_OK;
}

const struct request_kind request_trace = {.scope = OF_USABLE_CHIP,
                                           .verb = "show the trace of",
                                           .access = ACCESS_INSPECT,
                                           .step = copy_recording,
                                           .work = describe_recording};

STEP(subscribe) {
    bool wants_trace = call->request->subscribe->trace;
    if (wants_trace)
        begin_trace(device);
    return subscriber_start(call->connection, call->host, call->request->id,
                            wants_trace ? WANTS_TRACE : WANTS_EVENTS, call_error(call));
}

static vnor_status end_subscribe(struct call *call, vnor_status status) {
    if (status)
        subscriber_free(call->connection);
    return status;
}

const struct request_kind request_subscribe = {.scope = OF_USABLE_CHIP,
                                               .verb = "follow",
                                               .access = ACCESS_INSPECT,
                                               .step = subscribe,
                                               .end = end_subscribe};
