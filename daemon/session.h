/* What a client holds in the daemon: handles, locks and scratch chips. */
#ifndef DAEMON_SESSION_H
#define DAEMON_SESSION_H

#include "daemon/host.h"

/* Starts zeroed. */
struct session {
    struct handle **handles; /* by their number, less one; NULL where closed */
    uint32_t capacity;
    uint32_t first_free;  /* no lower place is free */
    struct handle *spare; /* for the next session_open() */
    LIST_HEAD(, host) scratch_chips;
};

/* Makes sure that the next session_open() cannot fail. */
vnor_status session_make_room(struct connection *connection, struct error *error);
vnor_status session_open(struct connection *connection, struct host *host, uint32_t *number,
                         struct error *error);
struct handle *session_handle(const struct connection *connection, uint32_t number);
/* The client's last handle on a chip takes its lock with it, as its death would. */
void session_close(struct connection *connection, uint32_t number);
/* Gives up all that is left, as for a client that has died. */
void session_end(struct connection *connection);

#endif
