/* Ends the connection of a client that has gone although its socket is still open. */
#ifndef DAEMON_LIVENESS_H
#define DAEMON_LIVENESS_H

#include "daemon/connection.h"

/* Ends a TCP connection once the peer's host stops answering. A client that merely does not read,
 * because it is stopped in a debugger for example, keeps its connection. */
void liveness_watch_tcp(struct connection *connection);
/* Stops this watch, and that of connection_watch_process(). */
void liveness_stop(struct connection *connection);

#endif
