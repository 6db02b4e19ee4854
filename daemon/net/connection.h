/*
 * A client's connection. It takes frames in, sends frames out, and has one request in progress at a
 * time, so replies come in order and a client that floods or never reads holds up only itself.
 */
#ifndef DAEMON_NET_CONNECTION_H
#define DAEMON_NET_CONNECTION_H

#include "daemon/net/inbox.h"
#include "daemon/net/liveness.h"
#include "daemon/requests/request.h"

#include <event2/buffer.h>

struct subscriber;

struct connection {
    struct client client;
    struct request request;
    struct subscriber *subscriber; /* NULL unless the client has subscribed */

    /* A TCP peer is admitted when it gives the token, and any other client at once. */
    bool is_admitted;
    TAILQ_ENTRY(connection) in_unauthenticated;
    uint64_t opened_ns;

    bool has_greeted; /* Its Hello has been accepted. */
    bool is_closing;  /* It is about to be closed, and queues no more replies. */
    bool is_in_use; /* A caller up the stack still uses it, so a request's end must not free it. */
    bool is_reading;

    int socket;
    struct event readable, writable, hung_up;
    struct event turn;    /* This timer handles frames that have been read already. */
    struct event timeout; /* for the Hello, and for the rest of a large frame */
    struct liveness liveness;
    struct inbox inbox;
    struct evbuffer *outbox;
};

static inline struct connection *connection_of(const struct client *client) {
    return CONTAINER_OF(client, struct connection, client);
}

/* ---- accept.c ---- */

/* Takes over an accepted, non-blocking socket. `tcp_address` is the peer's, or NULL for a Unix
 * socket. A TCP peer may take the place of the oldest one that has not given the token. */
void connection_open(int socket, const char *tcp_address);

/* ---- input.c ---- */

void connection_start_reading(struct connection *connection);

/* ---- connection.c ---- */

/* Closes the socket, gives up all that the client holds, and frees the connection once its request
 * has ended. No caller up the stack may still be using the connection or running a slice. Where one
 * may be, use connection_close_soon(). */
void connection_close(struct connection *connection);
void connections_close_all(void);
/* Drops the frame of the request that has ended, flushes the reply and schedules the next frame.
 * This may free a closed connection. */
void connection_request_ended(struct connection *connection);

/* ---- output.c ---- */

/* Queues a reply, and takes over the bulk. A failure calls connection_close_soon(). */
void connection_send(struct connection *connection, const Vnor__Reply *reply, struct bulk bulk);
void connection_send_error(struct connection *connection, uint64_t id, struct error *error);
/* Sends a small reply right away, with WIRE_ATTACH_DESCRIPTORS descriptors. */
void connection_send_descriptors(struct connection *connection, const Vnor__Reply *reply,
                                 const int *descriptors);
/* Writes as much as the socket takes now, and the rest when it has room. */
void connection_flush(struct connection *connection);
bool connection_has_output(const struct connection *connection);
/* Closes the connection once the present event is over. It is safe to call from anywhere. */
void connection_close_soon(struct connection *connection);
/* Sends a last error, and calls connection_close_soon(). */
void connection_refuse(struct connection *connection, uint64_t id, struct error *error);
/* Answers an accepted socket that has no connection with an error, and closes it. */
void connection_turn_away(int socket, struct error *error);

#endif
