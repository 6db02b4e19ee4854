/* A connection's life, and its way in. Its way out is in outbox.c. */
#include "daemon/connection.h"

#include "daemon/budget.h"
#include "daemon/hello.h"
#include "daemon/limits.h"
#include "daemon/linger.h"
#include "daemon/messages.h"
#include "daemon/subscriber.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    FRAMES_A_TURN = 32,
    READS_A_TURN = 4,   /* of a large frame */
    BACKLOG = 64 << 10, /* with more than this unsent, no further request is taken */
    NUMBER_BUCKETS = 1024,
};

static LIST_HEAD(, connection) buckets[NUMBER_BUCKETS];
static unsigned open_count;

struct connection *connection_find(uint32_t number) {
    struct connection *connection;
    LIST_FOREACH (connection, &buckets[number % NUMBER_BUCKETS], link)
        if (connection->number == number)
            break;
    return connection;
}

static void destroy(struct connection *connection) {
    session_end(connection);
    LIST_REMOVE(connection, link);
    call_destroy(&connection->call);
    inbox_free(&connection->inbox);
    evbuffer_free(connection->outbox);
    free(connection);
}

/* Only from the connection's own events, or from outside all events. */
static void close_connection(struct connection *connection) {
    connection->is_closed = true;
    open_count--;
    struct event *events[] = {&connection->readable, &connection->writable, &connection->hung_up,
                              &connection->turn, &connection->patience};
    for (size_t i = 0; i < COUNT_OF(events); i++)
        event_del(events[i]);
    if (event_initialized(&connection->process_exit)) {
        event_del(&connection->process_exit);
        close(event_get_fd(&connection->process_exit));
    }
    /* The call's end must not free the connection under our feet. */
    connection->is_taking_frames = true;
    if (connection->is_calling)
        call_abandon(&connection->call);
    subscriber_free(connection);
    session_end(connection);
    connection->is_taking_frames = false;
    /* Last, so that a client that sees the end knows that its locks and scratch chips are gone. */
    close(connection->socket);
    if (!connection->is_calling)
        destroy(connection);
}

void connections_close_all(void) {
    for (size_t i = 0; i < NUMBER_BUCKETS; i++) {
        for (struct connection *connection = LIST_FIRST(&buckets[i]), *next; connection;
             connection = next) {
            next = LIST_NEXT(connection, link);
            subscriber_flush(connection);
            connection_flush(connection);
            close_connection(connection);
        }
    }
}

void connection_refuse(struct connection *connection, uint64_t id, struct error *error) {
    connection_send_error(connection, id, error);
    connection_flush(connection);
    connection_doom(connection);
}

void connection_doom(struct connection *connection) {
    connection->is_doomed = true;
    if (!connection->is_closed)
        event_active(&connection->hung_up, EV_CLOSED, 0);
}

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
    struct error error;
    size_t limit = connection->has_greeted ? WIRE_MAX_FRAME : WIRE_MAX_HELLO;
    if (inbox_peek(&connection->inbox, limit, &bytes, &size, &error))
        connection_refuse(connection, 0, &error);
    if (!bytes)
        return false;
    if (event_pending(&connection->patience, EV_TIMEOUT, NULL))
        event_del(&connection->patience);
    if (connection->subscriber) {
        fail(&error, VNOR_E_PROTOCOL, "a subscription's connection takes no requests");
        connection_refuse(connection, 0, &error);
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
    connection->is_taking_frames = true;
    for (int frames = 0; !wants_bytes && frames < FRAMES_A_TURN && can_take_frame(connection);
         frames++)
        wants_bytes = !take_frame(connection);
    connection->is_taking_frames = false;
    connection_flush(connection);
    set_reading(connection, wants_bytes);
    if (!wants_bytes && can_take_frame(connection))
        timer_set(&connection->turn, 0);
    if (wants_bytes && connection->inbox.large)
        timer_set(&connection->patience, SECONDS(FRAME_PATIENCE_S));
}

void connection_call_ended(struct connection *connection) {
    connection->is_calling = false;
    inbox_drop(&connection->inbox);
    if (connection->is_taking_frames)
        return;
    if (connection->is_closed) {
        destroy(connection);
        return;
    }
    connection_flush(connection);
    event_active(&connection->turn, EV_TIMEOUT, 0);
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
        close_connection(connection);
        return;
    }
    for (int reads = 1; reads < READS_A_TURN && count > 0 && inbox_awaits_large(&connection->inbox);
         reads++)
        count = inbox_fill(&connection->inbox, socket);
    take_frames(connection);
    linger_after_request();
}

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

static void on_gone(evutil_socket_t descriptor, short what, void *connection) {
    (void)descriptor, (void)what;
    close_connection(connection);
}

/* A client that has only stopped sending still gets its replies. If it has gone after all, as TCP
 * cannot tell, sending the next one fails. */
static void on_hang_up(evutil_socket_t socket, short what, void *context) {
    struct connection *connection = context;
    struct pollfd state = {.fd = socket};
    if (connection->is_doomed || poll(&state, 1, 0) != 0)
        on_gone(socket, what, connection);
}

static void on_impatience(evutil_socket_t none, short what, void *context) {
    (void)none, (void)what;
    struct connection *connection = context;
    struct error error;
    fail(&error, VNOR_E_TIMEOUT,
         connection->has_greeted ? "the rest of a frame did not come" : "no Hello came");
    connection_refuse(connection, 0, &error);
}

void connection_watch_process(struct connection *connection) {
    if (!connection->pid || connection->is_closed || event_initialized(&connection->process_exit))
        return;
    int process = (int)syscall(SYS_pidfd_open, connection->pid, 0);
    if (process < 0) {
        if (errno == ESRCH)
            connection_doom(connection);
        return;
    }
    event_assign(&connection->process_exit, server.base, process, EV_READ, on_gone, connection);
    event_add(&connection->process_exit, NULL);
}

static void identify_peer(struct connection *connection) {
    static uint32_t last_number;
    do
        connection->number = ++last_number;
    while (!connection->number || connection->number == LIVE_DAEMON ||
           connection_find(connection->number));
    struct ucred peer;
    socklen_t size = sizeof peer;
    if (connection->is_tcp || getsockopt(connection->socket, SOL_SOCKET, SO_PEERCRED, &peer, &size))
        return;
    connection->pid = peer.pid;
    connection->may_attach = server.offers_direct && peer.uid == geteuid();
}

void connection_turn_away(int socket, struct error *error) {
    uint8_t frame[sizeof *error + 32];
    Vnor__Reply reply = VNOR__REPLY__INIT;
    Vnor__Error message = error_message(error);
    reply.error = &message;
    wire_pack_head(&reply.base, 0, frame);
    send(socket, frame, wire_head_size(&reply.base, 0), MSG_NOSIGNAL);
    close(socket);
}

void connection_open(int socket, bool is_tcp) {
    struct error error;
    if (open_count == MAX_CONNECTIONS) {
        fail(&error, VNOR_E_LIMIT, "the daemon serves at most %d connections", MAX_CONNECTIONS);
        connection_turn_away(socket, &error);
        return;
    }
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection || !(connection->outbox = evbuffer_new())) {
        free(connection);
        no_memory(&error);
        connection_turn_away(socket, &error);
        return;
    }
    connection->socket = socket;
    connection->is_tcp = is_tcp;
    identify_peer(connection);
    LIST_INSERT_HEAD(&buckets[connection->number % NUMBER_BUCKETS], connection, link);
    open_count++;

    struct event_base *base = server.base;
    event_assign(&connection->readable, base, socket, EV_READ | EV_PERSIST, on_readable,
                 connection);
    event_assign(&connection->writable, base, socket, EV_WRITE, on_writable, connection);
    event_assign(&connection->hung_up, base, socket, EV_CLOSED, on_hang_up, connection);
    evtimer_assign(&connection->turn, base, on_turn, connection);
    evtimer_assign(&connection->patience, base, on_impatience, connection);
    call_init(&connection->call, connection);
    timer_set(&connection->patience, SECONDS(HELLO_PATIENCE_S));
    set_reading(connection, true);
}
