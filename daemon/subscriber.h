/* A connection that follows a chip's events, as fast as its client reads them. */
#ifndef DAEMON_SUBSCRIBER_H
#define DAEMON_SUBSCRIBER_H

#include "daemon/connection.h"

/* Inside a task. The events are replies to the request `id`. */
vnor_status subscriber_start(struct connection *connection, struct host *host, uint64_t id,
                             enum event_filter event_filter, struct error *error);
/* These two do nothing on another connection. */
void subscriber_flush(struct connection *connection);
void subscriber_free(struct connection *connection);

#endif
