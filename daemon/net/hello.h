/* The Hello, with which a client opens its connection and a TCP client gives the token. */
#ifndef DAEMON_NET_HELLO_H
#define DAEMON_NET_HELLO_H

#include "daemon/net/connection.h"

/* Reads the token that TCP clients must give. */
vnor_status hello_load_token(const char *path, struct error *error);
bool hello_has_token(void);
/* Checks a connection's first frame, and sends a Welcome or refuses the connection. */
void hello_answer(struct connection *connection, const uint8_t *bytes, size_t size);

#endif
