/* Admission bounds the number of connections. TCP peers that have yet to give the token are counted
 * apart, so that strangers cannot crowd out real clients. */
#ifndef DAEMON_NET_ADMISSION_H
#define DAEMON_NET_ADMISSION_H

#include "daemon/net/connection.h"

/* Fails if the daemon already serves MAX_CONNECTIONS. */
vnor_status admission_check_limit(struct error *error);
/* Counts a new connection. A TCP peer is not admitted yet. */
void admission_add(struct connection *connection);
/* Admits a client whose Hello was accepted. Fails if there are too many connections. */
vnor_status admission_admit(struct connection *connection, struct error *error);
void admission_remove(struct connection *connection);

/* Returns the peer that must be closed to make room for another without the token, or NULL. */
struct connection *admission_peer_to_replace(void);
/* Returns false while TCP peers should wait in the listener's backlog, because all places for those
 * without the token are taken by peers that have only just come. */
bool admission_can_accept_tcp(void);

#endif
