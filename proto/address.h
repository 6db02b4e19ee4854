/* Where daemons listen, and the token that TCP needs. */
#ifndef PROTO_ADDRESS_H
#define PROTO_ADDRESS_H

#include "proto/wire.h"

#include <netdb.h>
#include <sys/un.h>

#define SYSTEM_SOCKET "/run/vnor/vnor.sock"

/* $XDG_RUNTIME_DIR/vnor/vnor.sock; without that variable, /tmp/vnor-UID/vnor.sock. */
void address_user_socket(char *path, size_t size);
/* Fails unless the folder of the user's socket belongs to the user and is closed to others. */
vnor_status address_check_user_folder(const char *socket_path, struct error *error);
vnor_status address_unix(const char *path, struct sockaddr_un *out, struct error *error);
/* Resolves HOST:PORT or [HOST]:PORT. The caller passes `out` to freeaddrinfo(). */
vnor_status address_tcp(const char *host_and_port, struct addrinfo **out, struct error *error);

struct token {
    size_t size;
    uint8_t bytes[WIRE_MAX_TOKEN];
};

/* Refuses a file that is empty, too long, or open to anyone but its owner. */
vnor_status token_read(const char *path, struct token *out, struct error *error);

#endif
