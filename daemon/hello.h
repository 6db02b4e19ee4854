/* A connection's first frame. */
#ifndef DAEMON_HELLO_H
#define DAEMON_HELLO_H

#include "daemon/connection.h"

/* Reads the token that TCP clients must give. */
vnor_status hello_load_token(const char *path, struct error *error);
/* Welcomes the client, or refuses it. */
void hello_answer(struct connection *connection, const uint8_t *bytes, size_t size);

#endif
