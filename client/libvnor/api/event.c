/* Events, as findings, traces and subscriptions give them. */
#include "client/libvnor/result.h"
#include "lib/base/numbers.h"

#include <stdlib.h>

const char *vnor_event_kind_name(vnor_event_kind kind) {
    static const char *const names[] = {
        [VNOR_EVENT_MISSED] = "missed",
        [VNOR_EVENT_FINDING] = "finding",
        [VNOR_EVENT_FINISHED] = "finished",
        [VNOR_EVENT_FAILED] = "failed",
        [VNOR_EVENT_INTERRUPTED] = "interrupted",
        [VNOR_EVENT_POWER] = "power",
        [VNOR_EVENT_PROTECTION] = "protection",
        [VNOR_EVENT_READ] = "read",
        [VNOR_EVENT_WRITE] = "write",
        [VNOR_EVENT_STATUS] = "status",
        [VNOR_EVENT_PIN] = "pin",
        [VNOR_EVENT_COMMAND] = "command",
        [VNOR_EVENT_STARTED] = "started",
    };
    return (size_t)kind < COUNT_OF(names) && names[kind] ? names[kind] : "unknown";
}

/* A daemon of release 1.0.0 sends no severity, as it has only errors. */
static vnor_severity severity_of(const Vnor__Event *event) {
    if (event->kind != VNOR__EVENT_KIND__EVENT_KIND_FINDING)
        return VNOR_SEVERITY_NONE;
    vnor_severity severity = (vnor_severity)event->severity;
    return vnor_severity_name(severity) ? severity : VNOR_SEVERITY_ERROR;
}

/* The result points at the message's strings. */
static vnor_event event_from_wire(const Vnor__Event *event) {
    return (vnor_event){.kind = (vnor_event_kind)event->kind,
                        .name = event->name,
                        .text = event->text,
                        .time_ns = event->time_ns,
                        .client = event->client,
                        .pid = event->pid,
                        .cycle = (vnor_cycle)event->cycle,
                        .address = event->address,
                        .data = event->data,
                        .block = event->block,
                        .count = event->count,
                        .operation = event->operation,
                        .severity = severity_of(event)};
}

static void fill_event(struct arena *arena, const void *message, void *out) {
    (void)arena;
    *(vnor_event *)out = event_from_wire(message);
}

static void fill_events(struct arena *arena, const void *reply, void *out) {
    const Vnor__EventList *list = ((const Vnor__Reply *)reply)->events;
    *(vnor_event_list *)out =
        (vnor_event_list){.count = list->n_events,
                          .items = result_list(arena, list->events, list->n_events,
                                               CONVERSION(vnor_event, fill_event)),
                          .dropped = list->dropped,
                          .dropped_warnings = list->dropped_warnings,
                          .dropped_notes = list->dropped_notes};
}

static vnor_status fetch_findings(vnor_flash *flash, vnor_severity mildest, bool clear,
                                  vnor_event_list **out) {
    Vnor__Findings message = VNOR__FINDINGS__INIT;
    message.clear = clear;
    message.mildest = (Vnor__Severity)mildest;
    struct exchange exchange = EXCHANGE(FINDINGS, findings, &message);
    return flash_fetch(flash, &exchange, CONVERSION(vnor_event_list, fill_events), out);
}

vnor_status vnor_get_findings(vnor_flash *flash, bool clear, vnor_event_list **out) {
    return fetch_findings(flash, VNOR_SEVERITY_NONE, clear, out);
}

/* A daemon of release 1.0.0 refuses the severity, and has only errors. */
vnor_status vnor_get_findings_from(vnor_flash *flash, vnor_severity mildest, bool clear,
                                   vnor_event_list **out) {
    vnor_status status = fetch_findings(flash, mildest, clear, out);
    return status == VNOR_E_UNSUPPORTED ? vnor_get_findings(flash, clear, out) : status;
}

vnor_status vnor_set_tracing(vnor_flash *flash, bool on) {
    Vnor__SetTracing message = VNOR__SET_TRACING__INIT;
    message.on = on;
    struct exchange exchange = EXCHANGE(SET_TRACING, set_tracing, &message);
    return flash_exchange(flash, &exchange);
}

vnor_status vnor_get_trace(vnor_flash *flash, vnor_event_list **out) {
    struct exchange exchange = EXCHANGE(TRACE, trace, EMPTY_MESSAGE);
    return flash_fetch(flash, &exchange, CONVERSION(vnor_event_list, fill_events), out);
}

/* ---- Subscriptions: a stream of events, on a connection of its own ---- */

struct vnor_subscription {
    vnor_client *client;
    Vnor__Event **pending; /* the last reply's events that are still to be returned */
    size_t pending_count;
    vnor_event event; /* the event that was returned last */
    struct error end; /* why the stream is over; VNOR_OK until then */
};

static vnor_status start_subscription(vnor_client *client, const char *name, bool trace) {
    client->transport.no_read_ahead = true;
    vnor_flash *flash;
    vnor_status status = vnor_open(client, name, &flash);
    if (status)
        return status;
    Vnor__Subscribe message = VNOR__SUBSCRIBE__INIT;
    message.trace = trace;
    struct exchange exchange = EXCHANGE(SUBSCRIBE, subscribe, &message);
    return flash_exchange(flash, &exchange);
}

/* Fails if the chip has been deleted. The subscription's connection opened the chip by name, and
 * another chip may have taken that name since. */
static vnor_status check_still_there(vnor_flash *flash) {
    struct exchange exchange = EXCHANGE(INFO, info, EMPTY_MESSAGE);
    return flash_exchange(flash, &exchange);
}

vnor_status vnor_subscribe(vnor_flash *flash, bool trace, vnor_subscription **out) {
    if (!out)
        return missing("out");
    *out = NULL;
    if (!flash)
        return missing("flash");
    vnor_status status = client_check(flash->client, last_error());
    if (status)
        return status;
    vnor_subscription *subscription = calloc(1, sizeof *subscription);
    if (!subscription)
        return out_of_memory(last_error());
    status = client_connect_again(flash->client, &subscription->client);
    if (!status)
        status = start_subscription(subscription->client, flash->name, trace);
    if (!status)
        status = check_still_there(flash);
    if (status)
        vnor_unsubscribe(subscription);
    else
        *out = subscription;
    return status;
}

void vnor_unsubscribe(vnor_subscription *subscription) {
    if (!subscription)
        return;
    /* A subscription's connection takes no requests. Shutting it down keeps vnor_disconnect() from
     * sending one to close the chip. */
    if (subscription->client && client_is_usable(subscription->client))
        transport_shut_down(&subscription->client->transport);
    vnor_disconnect(subscription->client);
    free(subscription);
}

int vnor_subscription_fd(const vnor_subscription *subscription) {
    return subscription ? subscription->client->transport.fd : -1;
}

/* Reads replies until one has events, the stream ends, or the wait does. */
static void receive_events(vnor_subscription *subscription, uint64_t deadline_ns) {
    vnor_client *client = subscription->client;
    struct error *end = &subscription->end;
    struct expected expected = {client->last_id, VNOR__REPLY__KIND_EVENTS, ANY_DATA_SIZE};
    while (!subscription->pending_count) {
        struct frame frame;
        Vnor__Reply *reply;
        if (transport_receive_until(&client->transport, deadline_ns, &frame, end) || !frame.bytes ||
            exchange_read_reply(client, frame, expected, &reply, end) || reply_status(reply, end))
            return;
        if (reply->kind_case == expected.kind) {
            subscription->pending = reply->events->events;
            subscription->pending_count = reply->events->n_events;
        }
    }
}

vnor_status vnor_next_event(vnor_subscription *subscription, uint32_t wait_ms,
                            const vnor_event **event) {
    if (!event)
        return missing("event");
    *event = NULL;
    if (!subscription)
        return missing("subscription");
    if (client_is_inherited(subscription->client))
        return client_check(subscription->client, last_error());
    if (!subscription->pending_count && !subscription->end.status)
        receive_events(subscription, deadline_after_ms(wait_ms));
    if (subscription->end.status) {
        *last_error() = subscription->end;
        return subscription->end.status;
    }
    if (subscription->pending_count) {
        subscription->pending_count--;
        subscription->event = event_from_wire(*subscription->pending++);
        *event = &subscription->event;
    }
    return VNOR_OK;
}
