/* A client's connection: frames in, frames out, and one request at work at a time. */
#ifndef DAEMON_CONNECTION_H
#define DAEMON_CONNECTION_H

#include "daemon/call.h"
#include "daemon/inbox.h"
#include "daemon/session.h"

#include <event2/buffer.h>

struct subscriber;

enum { TCP_ADDRESS_SIZE = 80 }; /* holds [HOST]:PORT, with an IPv6 address and its interface */

struct connection {
    LIST_ENTRY(connection) link;
    uint32_t number; /* never 0 */
    uint32_t pid;    /* 0 if unknown */
    char program[32];
    char address[TCP_ADDRESS_SIZE]; /* of a TCP peer */
    bool is_tcp, may_attach;
    bool is_admitted; /* it counts against MAX_CONNECTIONS; a TCP peer must first give the token */
    TAILQ_ENTRY(connection) in_unauthenticated;
    uint64_t opened_ns;
    bool has_greeted;
    bool is_doomed; /* it is about to be closed, and sends nothing more */
    bool is_in_use; /* further up the stack, which takes care of what follows a call's end */
    bool is_closed; /* it lives on until its call is over */

    int socket;
    struct event readable, writable, hung_up;
    struct event turn;     /* goes on with frames that have been read already */
    struct event patience; /* for the Hello, and for the rest of a large frame */
    struct event liveness; /* see liveness.h */
    bool is_reading;
    struct inbox inbox;
    struct evbuffer *outbox;

    struct call call;
    bool is_calling;
    struct session session;
    struct subscriber *subscriber;
    size_t peer_index; /* its place in the last Info that listed it */
};

/* ---- connection.c ---- */

/* Takes over an accepted, non-blocking socket. `tcp_address` is the peer's, or NULL for a Unix
 * socket. A TCP peer may take the place of the oldest one that has not given the token. */
void connection_open(int socket, const char *tcp_address);
/* Returns false while TCP peers should wait in the listener's backlog, because all places for those
 * without the token are taken by peers that have only just come. */
bool connections_can_accept_tcp(void);
/* Admits a TCP peer that has given the token. Fails if there are too many connections. */
vnor_status connection_admit(struct connection *connection, struct error *error);
struct connection *connection_find(uint32_t number);
/* The call has sent its reply. The connection may be gone when this returns. */
void connection_call_ended(struct connection *connection);

/* Only from the connection's own events, or from outside all events. */
void connection_close(struct connection *connection);
void connections_close_all(void);
/* From anywhere: closes the connection once the present event is over. */
void connection_doom(struct connection *connection);
/* The same, after a last error. */
void connection_refuse(struct connection *connection, uint64_t id, struct error *error);

/* ---- liveness.c ---- */

/* Ends the connection when its process does, even if a child still has the socket. */
void connection_watch_process(struct connection *connection);

/* ---- connection_in.c ---- */

void connection_start_reading(struct connection *connection);

/* ---- connection_out.c ---- */

/* Queues a reply, and takes over the bulk. A failure ends the connection, but not at once. */
void connection_send(struct connection *connection, const Vnor__Reply *reply, struct bulk bulk);
void connection_send_error(struct connection *connection, uint64_t id, struct error *error);
/* Sends a small reply right away, with WIRE_ATTACH_DESCRIPTORS descriptors. */
void connection_send_descriptors(struct connection *connection, const Vnor__Reply *reply,
                                 const int *descriptors);
void connection_flush(struct connection *connection);
bool connection_has_output(const struct connection *connection);
/* Answers an accepted socket with an error, and closes it. */
void connection_turn_away(int socket, struct error *error);

#endif
