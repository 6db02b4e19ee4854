/* The addresses at which a daemon listens. */
#ifndef PROTO_ADDRESS_H
#define PROTO_ADDRESS_H

#include "proto/token.h"

#include <netdb.h>
#include <sys/un.h>

#define SYSTEM_SOCKET "/run/vnor/vnor.sock"

/* Writes $XDG_RUNTIME_DIR/vnor/vnor.sock, or /tmp/vnor-UID/vnor.sock if that variable does not hold
 * an absolute path. */
void address_user_socket(char *path, size_t size);
/* Fails unless the socket's folder belongs to the user, and nobody else can write to it. */
vnor_status address_check_user_folder(const char *socket_path, struct error *error);
vnor_status address_unix(const char *path, struct sockaddr_un *out, struct error *error);

struct tcp_name {
    char host[NI_MAXHOST];
    char port[sizeof "65535"];
};

/* Parses HOST:PORT or [HOST]:PORT. */
vnor_status address_split_tcp(const char *host_and_port, struct tcp_name *out, struct error *error);
/* `flags` are those of getaddrinfo(). The caller passes `out` to freeaddrinfo(). */
vnor_status address_resolve(const struct tcp_name *name, int flags, struct addrinfo **out,
                            struct error *error);
/* Parses and resolves HOST:PORT. It waits for as long as the resolver takes. */
vnor_status address_tcp(const char *host_and_port, struct addrinfo **out, struct error *error);

#endif
