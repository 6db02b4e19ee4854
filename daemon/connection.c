/* A connection's life, from accept() to its end. */
#include "daemon/connection.h"

#include "daemon/budget.h"
#include "daemon/limits.h"
#include "daemon/liveness.h"
#include "daemon/log.h"
#include "daemon/subscriber.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    NUMBER_BUCKETS = 1024,
    HELLO_GRACE_MS = 250, /* a TCP peer has this long to give the token, however many others come */
};

static LIST_HEAD(, connection) buckets[NUMBER_BUCKETS];
static unsigned admitted_count;

/* The TCP peers that have not given the token yet, oldest first. */
static TAILQ_HEAD(, connection) unauthenticated = TAILQ_HEAD_INITIALIZER(unauthenticated);
static unsigned unauthenticated_count;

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

static void unlist_unauthenticated(struct connection *connection) {
    TAILQ_REMOVE(&unauthenticated, connection, in_unauthenticated);
    unauthenticated_count--;
}

void connection_close(struct connection *connection) {
    connection->is_closed = true;
    if (connection->is_admitted)
        admitted_count--;
    else
        unlist_unauthenticated(connection);
    struct event *events[] = {&connection->readable, &connection->writable, &connection->hung_up,
                              &connection->turn, &connection->patience};
    for (size_t i = 0; i < COUNT_OF(events); i++)
        event_del(events[i]);
    liveness_stop(connection);
    connection->is_in_use = true;
    if (connection->is_calling)
        call_abandon(&connection->call);
    subscriber_free(connection);
    session_end(connection);
    connection->is_in_use = false;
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
            connection_close(connection);
        }
    }
}

void connection_refuse(struct connection *connection, uint64_t id, struct error *error) {
    if (!connection->is_admitted && !connection->is_doomed)
        log_refusal(connection->address, error->text);
    connection_send_error(connection, id, error);
    connection_flush(connection);
    connection_doom(connection);
}

void connection_doom(struct connection *connection) {
    connection->is_doomed = true;
    if (!connection->is_closed)
        event_active(&connection->hung_up, EV_CLOSED, 0);
}

void connection_call_ended(struct connection *connection) {
    connection->is_calling = false;
    inbox_drop(&connection->inbox);
    if (connection->is_in_use)
        return;
    if (connection->is_closed) {
        destroy(connection);
        return;
    }
    connection_flush(connection);
    event_active(&connection->turn, EV_TIMEOUT, 0);
}

/* A client that has only stopped sending still gets its replies. If it has gone after all, as TCP
 * cannot tell, sending the next one fails. */
static void on_hang_up(evutil_socket_t socket, short what, void *context) {
    (void)what;
    struct connection *connection = context;
    struct pollfd state = {.fd = socket};
    if (connection->is_doomed || poll(&state, 1, 0) != 0)
        connection_close(connection);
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

static vnor_status check_connection_limit(struct error *error) {
    if (admitted_count < MAX_CONNECTIONS)
        return VNOR_OK;
    return fail(error, VNOR_E_LIMIT, "the daemon serves at most %d connections", MAX_CONNECTIONS);
}

vnor_status connection_admit(struct connection *connection, struct error *error) {
    if (connection->is_admitted)
        return VNOR_OK;
    if (check_connection_limit(error))
        return error->status;
    unlist_unauthenticated(connection);
    connection->is_admitted = true;
    admitted_count++;
    return VNOR_OK;
}

/* Peers without the token get at most an eighth of the daemon's descriptors. */
static bool has_room_for_unauthenticated(void) {
    struct rlimit descriptors = {.rlim_cur = RLIM_INFINITY};
    getrlimit(RLIMIT_NOFILE, &descriptors);
    return !unauthenticated_count ||
           unauthenticated_count < min_u64(MAX_UNAUTHENTICATED, descriptors.rlim_cur / 8);
}

bool connections_can_accept_tcp(void) {
    return has_room_for_unauthenticated() ||
           monotonic_ns() - TAILQ_FIRST(&unauthenticated)->opened_ns >= MS(HELLO_GRACE_MS);
}

/* Turning the newcomer away instead would let silent peers lock out those with the token. */
static void evict_oldest_unauthenticated(void) {
    struct connection *oldest = TAILQ_FIRST(&unauthenticated);
    struct error error;
    fail(&error, VNOR_E_LIMIT, "no Hello came, and too many other TCP peers are waiting");
    connection_refuse(oldest, 0, &error);
    connection_close(oldest);
}

static void start_tcp(struct connection *connection, const char *address) {
    if (!has_room_for_unauthenticated())
        evict_oldest_unauthenticated();
    snprintf(connection->address, sizeof connection->address, "%s", address);
    connection->opened_ns = monotonic_ns();
    TAILQ_INSERT_TAIL(&unauthenticated, connection, in_unauthenticated);
    unauthenticated_count++;
    liveness_watch_tcp(connection);
}

void connection_open(int socket, const char *tcp_address) {
    struct error error;
    if (check_connection_limit(&error)) {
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
    connection->is_tcp = tcp_address != NULL;
    identify_peer(connection);
    LIST_INSERT_HEAD(&buckets[connection->number % NUMBER_BUCKETS], connection, link);
    if (tcp_address) {
        start_tcp(connection, tcp_address);
    } else {
        connection->is_admitted = true;
        admitted_count++;
    }

    event_assign(&connection->hung_up, server.base, socket, EV_CLOSED, on_hang_up, connection);
    call_init(&connection->call, connection);
    connection_start_reading(connection);
}
