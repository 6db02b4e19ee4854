/* A connection's way in: it reads while it can take a request, and takes one at a time. */
#include "daemon/connection.h"
#include "daemon/hello.h"
#include "daemon/limits.h"
#include "daemon/linger.h"
#include "daemon/subscriber.h"

#include <errno.h>

enum {
    FRAMES_A_TURN = 32,
    READS_A_TURN = 4,   /* of a large frame */
    BACKLOG = 64 << 10, /* with more than this unsent, no further request is taken */
};

/* While it does not read, it still notices a client that goes away. */
static void set_reading(struct connection *connection, bool is_reading) {
    if (connection->is_reading == is_reading || connection->is_doomed)
        return;
    connection->is_reading = is_reading;
    if (event_add(is_reading ? &connection->readable : &connection->hung_up, NULL) != 0)
        connection_doom(connection);
    else
        event_del(is_reading ? &connection->hung_up : &connection->readable);
}

static bool can_take_frame(const struct connection *connection) {
    return !connection->is_calling && !connection->is_doomed &&
           evbuffer_get_length(connection->outbox) < BACKLOG;
}

/* False if no whole frame has come. */
static bool take_frame(struct connection *connection) {
    const uint8_t *bytes;
    size_t size;
    uint64_t refused_id;
    struct error error;
    size_t limit = connection->has_greeted ? WIRE_MAX_FRAME : WIRE_MAX_HELLO;
    if (inbox_peek(&connection->inbox, limit, &bytes, &size, &error)) {
        connection_refuse(connection, 0, &error);
        return false;
    }
    if (!bytes && !inbox_take_refused(&connection->inbox, &refused_id, &error))
        return false;
    if (event_pending(&connection->patience, EV_TIMEOUT, NULL))
        event_del(&connection->patience);
    if (connection->subscriber) {
        fail(&error, VNOR_E_PROTOCOL, "a subscription's connection takes no requests");
        connection_refuse(connection, 0, &error);
    } else if (!bytes) {
        connection_send_error(connection, refused_id, &error);
    } else if (connection->has_greeted) {
        connection->is_calling = true;
        call_start(&connection->call, bytes, size);
    } else {
        hello_answer(connection, bytes, size);
        inbox_drop(&connection->inbox);
    }
    return true;
}

static void take_frames(struct connection *connection) {
    bool wants_bytes = false;
    connection->is_in_use = true;
    for (int frames = 0; !wants_bytes && frames < FRAMES_A_TURN && can_take_frame(connection);
         frames++)
        wants_bytes = !take_frame(connection);
    connection->is_in_use = false;
    connection_flush(connection);
    set_reading(connection, wants_bytes);
    if (!wants_bytes && can_take_frame(connection))
        timer_set(&connection->turn, 0);
    if (wants_bytes && inbox_is_inside_large_frame(&connection->inbox))
        timer_set(&connection->patience, SECONDS(FRAME_PATIENCE_S));
}

static void on_readable(evutil_socket_t socket, short what, void *context) {
    (void)what;
    struct connection *connection = context;
    ssize_t count = inbox_fill(&connection->inbox, socket);
    if (count == 0 && connection_has_output(connection)) {
        set_reading(connection, false); /* until that has gone out */
        return;
    }
    if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
        connection_close(connection);
        return;
    }
    for (int reads = 1; reads < READS_A_TURN && count > 0 && inbox_awaits_large(&connection->inbox);
         reads++)
        count = inbox_fill(&connection->inbox, socket);
    take_frames(connection);
    linger_after_request();
}

/* The client has made room, so what was held back can go on. */
static void on_writable(evutil_socket_t socket, short what, void *context) {
    (void)socket, (void)what;
    struct connection *connection = context;
    connection_flush(connection);
    if (connection_has_output(connection))
        return;
    subscriber_flush(connection);
    take_frames(connection);
}

static void on_turn(evutil_socket_t none, short what, void *connection) {
    (void)none, (void)what;
    take_frames(connection);
}

static void on_impatience(evutil_socket_t none, short what, void *context) {
    (void)none, (void)what;
    struct connection *connection = context;
    struct error error;
    fail(&error, VNOR_E_TIMEOUT,
         connection->has_greeted ? "the rest of a frame did not come" : "no Hello came");
    connection_refuse(connection, 0, &error);
}

void connection_start_reading(struct connection *connection) {
    struct event_base *base = server.base;
    int socket = connection->socket;
    event_assign(&connection->readable, base, socket, EV_READ | EV_PERSIST, on_readable,
                 connection);
    event_assign(&connection->writable, base, socket, EV_WRITE, on_writable, connection);
    evtimer_assign(&connection->turn, base, on_turn, connection);
    evtimer_assign(&connection->patience, base, on_impatience, connection);
    timer_set(&connection->patience, SECONDS(HELLO_PATIENCE_S));
    set_reading(connection, true);
}
