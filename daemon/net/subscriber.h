/* A subscriber sends a chip's events over a connection, as fast as its client reads them. */
#ifndef DAEMON_NET_SUBSCRIBER_H
#define DAEMON_NET_SUBSCRIBER_H

#include "daemon/net/connection.h"

/* Subscribes the connection. The events are sent as replies to the request `id`. Only a task may
 * call this. */
vnor_status subscriber_start(struct connection *connection, struct instance *instance, uint64_t id,
                             enum event_filter event_filter, struct error *error);
/* These two do nothing on a connection that has not subscribed. */
void subscriber_flush(struct connection *connection);
void subscriber_free(struct connection *connection);

#endif
