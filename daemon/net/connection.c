/* The end of a connection. It outlives its socket for as long as its request is in progress. */
#include "daemon/net/connection.h"

#include "daemon/net/admission.h"
#include "daemon/net/subscriber.h"
#include "daemon/requests/dispatch.h"

#include <assert.h>
#include <stdlib.h>
#include <unistd.h>

static void destroy(struct connection *connection) {
    assert(connection->client.is_closed && !connection->subscriber);
    /* The last request may have made a handle or a scratch chip after the close. */
    session_end(&connection->client);
    client_unregister(&connection->client);
    request_destroy(&connection->request);
    inbox_free(&connection->inbox);
    evbuffer_free(connection->outbox);
    free(connection);
}

void connection_close(struct connection *connection) {
    connection->client.is_closed = true;
    admission_remove(connection);
    struct event *events[] = {&connection->readable, &connection->writable, &connection->hung_up,
                              &connection->turn, &connection->timeout};
    for (size_t i = 0; i < COUNT_OF(events); i++)
        event_del(events[i]);
    liveness_stop(&connection->liveness);
    connection->is_in_use = true;
    if (connection->client.has_request)
        request_cancel(&connection->request);
    subscriber_free(connection);
    session_end(&connection->client);
    connection->is_in_use = false;
    /* The socket closes last, so that a client that sees the end knows that its locks and scratch
     * chips are gone. */
    close(connection->socket);
    if (!connection->client.has_request)
        destroy(connection);
}

static void flush_and_close(struct client *client) {
    struct connection *connection = connection_of(client);
    subscriber_flush(connection);
    connection_flush(connection);
    connection_close(connection);
}

void connections_close_all(void) {
    client_for_each(flush_and_close);
}

void connection_request_ended(struct connection *connection) {
    inbox_drop(&connection->inbox);
    if (connection->is_in_use)
        return;
    if (connection->client.is_closed) {
        destroy(connection);
        return;
    }
    connection_flush(connection);
    event_active(&connection->turn, EV_TIMEOUT, 0);
}
