/* A stream of events, on a connection of its own. */
#include "client/libvnor/call.h"
#include "client/libvnor/deadline.h"
#include "client/libvnor/event.h"

#include <stdlib.h>

struct vnor_subscription {
    vnor_client *client;
    Vnor__Event **pending; /* the rest of the last reply */
    size_t pending_count;
    vnor_event event; /* the one that the caller has */
    struct error end; /* why the stream is over; VNOR_OK until then */
};

static vnor_status start(vnor_client *client, const char *name, bool trace) {
    client->link.exact = true;
    vnor_flash *flash;
    vnor_status status = vnor_open(client, name, &flash);
    if (status)
        return status;
    Vnor__Subscribe message = VNOR__SUBSCRIBE__INIT;
    message.trace = trace;
    struct call call = CALL(KIND(SUBSCRIBE), subscribe, &message);
    return flash_call(flash, &call);
}

/* The new connection opened the chip by its name, which another chip may have taken since. */
static vnor_status check_still_there(vnor_flash *flash) {
    struct call call = CALL(KIND(INFO), info, NOTHING);
    return flash_call(flash, &call);
}

vnor_status vnor_subscribe(vnor_flash *flash, bool trace, vnor_subscription **out) {
    if (!out)
        return missing("out");
    *out = NULL;
    vnor_status status = flash ? client_check(flash->client, last_error()) : missing("flash");
    if (status)
        return status;
    vnor_subscription *subscription = calloc(1, sizeof *subscription);
    if (!subscription)
        return out_of_memory(last_error());
    status = client_connect_beside(flash->client, &subscription->client);
    if (!status)
        status = start(subscription->client, flash->name, trace);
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
    /* Finished, it sends no more requests, which the daemon would not take. */
    if (subscription->client && client_is_usable(subscription->client))
        link_finish(&subscription->client->link);
    vnor_disconnect(subscription->client);
    free(subscription);
}

int vnor_subscription_fd(const vnor_subscription *subscription) {
    return subscription ? subscription->client->link.fd : -1;
}

/* Reads replies until one has events, the stream ends, or the wait does. */
static void refill(vnor_subscription *subscription, uint64_t deadline_ns) {
    vnor_client *client = subscription->client;
    struct error *end = &subscription->end;
    struct expected expected = {client->last_id, VNOR__REPLY__KIND_EVENTS, ANY_DATA_SIZE};
    while (!subscription->pending_count) {
        struct frame frame;
        Vnor__Reply *reply;
        if (link_receive_by(&client->link, deadline_ns, &frame, end) || !frame.bytes ||
            call_read_reply(client, frame, expected, &reply, end) || reply_status(reply, end))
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
        refill(subscription, deadline_after_ms(wait_ms));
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
