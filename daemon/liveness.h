/* Ends the connection of a client that has gone although its socket is still open. */
#ifndef DAEMON_LIVENESS_H
#define DAEMON_LIVENESS_H

#include "daemon/connection.h"

/* Ends a TCP connection once the peer's host stops answering. A client that merely does not read,
 * because it is stopped in a debugger for example, keeps its connection. */
void liveness_watch_tcp(struct connection *connection);
/* Whether a debugger, a signal or the disk has stopped the client's process. False if the daemon
 * cannot see that process. */
bool liveness_is_stopped(const struct connection *connection);
/* Ends what liveness_watch_tcp() or connection_watch_process() has started. */
void liveness_stop(struct connection *connection);

#endif
