/* A connection's input. It reads only while it can take a request, and takes one at a time. */
#include "daemon/base/limits.h"
#include "daemon/net/busy_poll.h"
#include "daemon/net/connection.h"
#include "daemon/net/hello.h"
#include "daemon/net/subscriber.h"
#include "daemon/requests/dispatch.h"

#include <errno.h>
#include <poll.h>

enum {
    FRAMES_PER_TURN = 32,
    READS_PER_TURN = 4, /* for a large frame */
    BACKLOG = 64 << 10, /* No request is taken while this much output is unsent. */
};

/* While the connection does not read, it watches for a hang-up instead. */
static void set_reading(struct connection *connection, bool is_reading) {
    if (connection->is_reading == is_reading || connection->is_closing)
        return;
    connection->is_reading = is_reading;
    if (event_add(is_reading ? &connection->readable : &connection->hung_up, NULL) != 0)
        connection_close_soon(connection);
    else
        event_del(is_reading ? &connection->hung_up : &connection->readable);
}

static bool can_take_frame(const struct connection *connection) {
    return !connection->client.has_request && !connection->is_closing &&
           evbuffer_get_length(connection->outbox) < BACKLOG;
}

/* Handles the next frame. Returns false if no whole frame has come. */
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
    if (event_pending(&connection->timeout, EV_TIMEOUT, NULL))
        event_del(&connection->timeout);
    if (connection->subscriber) {
        fail(&error, VNOR_E_PROTOCOL, "a subscription's connection takes no requests");
        connection_refuse(connection, 0, &error);
    } else if (!bytes) {
        connection_send_error(connection, refused_id, &error);
    } else if (connection->has_greeted) {
        request_start(&connection->request, bytes, size);
    } else {
        hello_answer(connection, bytes, size);
        inbox_drop(&connection->inbox);
    }
    return true;
}

static void take_frames(struct connection *connection) {
    bool wants_bytes = false;
    connection->is_in_use = true;
    for (int frames = 0; !wants_bytes && frames < FRAMES_PER_TURN && can_take_frame(connection);
         frames++)
        wants_bytes = !take_frame(connection);
    connection->is_in_use = false;
    connection_flush(connection);
    set_reading(connection, wants_bytes);
    if (!wants_bytes && can_take_frame(connection))
        timer_set(&connection->turn, 0);
    if (wants_bytes && inbox_is_inside_large_frame(&connection->inbox))
        timer_set(&connection->timeout, SECONDS(FRAME_TIMEOUT_S));
}

static void on_readable(evutil_socket_t socket, short what, void *context) {
    (void)what;
    struct connection *connection = context;
    ssize_t count = inbox_fill(&connection->inbox, socket);
    if (count == 0 && connection_has_output(connection)) {
        set_reading(connection, false); /* The end of input waits until the output is sent. */
        return;
    }
    if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
        connection_close(connection);
        return;
    }
    for (int reads = 1;
         reads < READS_PER_TURN && count > 0 && inbox_awaits_large(&connection->inbox); reads++)
        count = inbox_fill(&connection->inbox, socket);
    take_frames(connection);
    busy_poll_after_request();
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

/* A client that has only stopped sending still gets its replies. TCP cannot tell that from a client
 * that has gone, but then sending the next reply fails. */
static void on_hang_up(evutil_socket_t socket, short what, void *context) {
    (void)what;
    struct connection *connection = context;
    struct pollfd state = {.fd = socket};
    if (connection->is_closing || poll(&state, 1, 0) != 0)
        connection_close(connection);
}

static void on_turn(evutil_socket_t none, short what, void *connection) {
    (void)none, (void)what;
    take_frames(connection);
}

static void on_timeout(evutil_socket_t none, short what, void *context) {
    (void)none, (void)what;
    struct connection *connection = context;
    struct error error;
    fail(&error, VNOR_E_TIMEOUT,
         connection->has_greeted ? "the rest of a frame did not come" : "no Hello came");
    connection_refuse(connection, 0, &error);
}

void connection_start_reading(struct connection *connection) {
    struct event_base *base = event_loop.base;
    int socket = connection->socket;
    event_assign(&connection->readable, base, socket, EV_READ | EV_PERSIST, on_readable,
                 connection);
    event_assign(&connection->writable, base, socket, EV_WRITE, on_writable, connection);
    event_assign(&connection->hung_up, base, socket, EV_CLOSED, on_hang_up, connection);
    evtimer_assign(&connection->turn, base, on_turn, connection);
    evtimer_assign(&connection->timeout, base, on_timeout, connection);
    timer_set(&connection->timeout, SECONDS(HELLO_TIMEOUT_S));
    set_reading(connection, true);
}
