/* A connection's life, from accept() to its end. */
#include "daemon/connection.h"

#include "daemon/budget.h"
#include "daemon/limits.h"
#include "daemon/subscriber.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { NUMBER_BUCKETS = 1024 };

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

void connection_close(struct connection *connection) {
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

static void on_process_exit(evutil_socket_t descriptor, short what, void *connection) {
    (void)descriptor, (void)what;
    connection_close(connection);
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

void connection_watch_process(struct connection *connection) {
    if (!connection->pid || connection->is_closed || event_initialized(&connection->process_exit))
        return;
    int process = (int)syscall(SYS_pidfd_open, connection->pid, 0);
    if (process < 0) {
        if (errno == ESRCH)
            connection_doom(connection);
        return;
    }
    event_assign(&connection->process_exit, server.base, process, EV_READ, on_process_exit,
                 connection);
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

    event_assign(&connection->hung_up, server.base, socket, EV_CLOSED, on_hang_up, connection);
    call_init(&connection->call, connection);
    connection_start_reading(connection);
}
