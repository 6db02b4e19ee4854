/* Connects a transport to an address. */
#include "client/libvnor/transport/transport.h"
#include "proto/address.h"

#include <errno.h>
#include <limits.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define TCP_SCHEME "tcp://"
#define HOW_TO_START "start one with 'vnord', or run the command under 'vnor exec'"

bool is_tcp_address(const char *address) {
    return strncmp(address, TCP_SCHEME, strlen(TCP_SCHEME)) == 0;
}

/* Returns 0 or an errno. This uses the send time-out, which bounds connect() on both Unix and TCP
 * sockets, because poll() cannot wait for room in a Unix listener's backlog. */
static int connect_within(int fd, const struct sockaddr *peer, socklen_t size,
                          uint32_t timeout_ms) {
    uint64_t deadline_ns = deadline_after_ms(timeout_ms);
    for (uint32_t left_ms = timeout_ms; left_ms;
         left_ms = deadline_left_ns(deadline_ns) / NS_PER_MS) {
        socket_set_timeout(fd, SO_SNDTIMEO, left_ms);
        if (connect(fd, peer, size) == 0 || errno == EISCONN)
            return 0;
        if (errno != EINTR && errno != EAGAIN && errno != EINPROGRESS && errno != EALREADY)
            return errno;
    }
    return ETIMEDOUT;
}

/* Returns 0 or an errno. */
static int open_and_connect(struct transport *transport, const struct sockaddr *peer,
                            socklen_t size, uint32_t timeout_ms) {
    int cause = transport_open_socket(transport, peer->sa_family);
    if (!cause)
        cause = connect_within(transport->fd, peer, size, timeout_ms);
    if (cause)
        transport_close_socket(transport);
    return cause;
}

static bool means_no_listener(int cause) {
    return cause == ENOENT || cause == ECONNREFUSED;
}

static vnor_status status_from_errno(int cause, const char *address, struct error *error) {
    if (!cause)
        return VNOR_OK;
    if (means_no_listener(cause))
        return fail(error, VNOR_E_CONNECTION, "no daemon at %s (" HOW_TO_START ")", address);
    if (cause == ETIMEDOUT)
        return fail(error, VNOR_E_TIMEOUT, "cannot connect to %s: no answer in time", address);
    return fail(error, VNOR_E_CONNECTION, "cannot connect to %s: %s", address, strerror(cause));
}

/* Returns the time to give `peer`. The time that is left is divided among it and the addresses
 * after it, so that one that never answers does not use up the time of the others. */
static uint32_t time_for_peer_ms(const struct addrinfo *peer, uint64_t deadline_ns) {
    unsigned count = 1;
    while ((peer = peer->ai_next))
        count++;
    return (deadline_left_ns(deadline_ns) / count + NS_PER_MS - 1) / NS_PER_MS;
}

static vnor_status connect_tcp(struct transport *transport, const char *address,
                               uint32_t timeout_ms, struct error *error) {
    struct addrinfo *peers;
    uint64_t deadline_ns = deadline_after_ms(timeout_ms);
    vnor_status status = resolve_until(address + strlen(TCP_SCHEME), deadline_ns, &peers, error);
    if (status)
        return status;
    int cause = ENOENT;
    for (const struct addrinfo *peer = peers; peer && cause; peer = peer->ai_next)
        cause = open_and_connect(transport, peer->ai_addr, peer->ai_addrlen,
                                 time_for_peer_ms(peer, deadline_ns));
    freeaddrinfo(peers);
    if (!cause) {
        const int on = 1;
        setsockopt(transport->fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        setsockopt(transport->fd, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
    }
    return status_from_errno(cause, address, error);
}

/* Sets `absent` to whether the failure is that nobody listens at `path`. */
static vnor_status connect_unix(struct transport *transport, const char *path, uint32_t timeout_ms,
                                bool *absent, struct error *error) {
    struct sockaddr_un peer;
    *absent = false;
    vnor_status status = address_unix(path, &peer, error);
    if (status)
        return status;
    int cause =
        open_and_connect(transport, (const struct sockaddr *)&peer, sizeof peer, timeout_ms);
    *absent = means_no_listener(cause);
    return status_from_errno(cause, path, error);
}

static vnor_status connect_default(struct transport *transport, uint32_t timeout_ms,
                                   struct error *error) {
    char path[PATH_MAX];
    address_user_socket(path, sizeof path);
    bool absent = true;
    if (access(path, F_OK) == 0) {
        snprintf(transport->address, sizeof transport->address, "%.*s",
                 (int)sizeof transport->address - 1, path);
        vnor_status status = address_check_user_folder(path, error);
        if (status)
            return status;
        status = connect_unix(transport, path, timeout_ms, &absent, error);
        if (!absent)
            return status;
    }
    snprintf(transport->address, sizeof transport->address, SYSTEM_SOCKET);
    vnor_status status = connect_unix(transport, SYSTEM_SOCKET, timeout_ms, &absent, error);
    if (absent)
        return fail(error, status, "no daemon at %s or " SYSTEM_SOCKET " (" HOW_TO_START ")", path);
    return status ? error_prefix(error, "no daemon at %s", path) : VNOR_OK;
}

vnor_status transport_connect(struct transport *transport, const char *address, uint32_t timeout_ms,
                              struct error *error) {
    if (!address)
        return connect_default(transport, timeout_ms, error);
    snprintf(transport->address, sizeof transport->address, "%s", address);
    if (is_tcp_address(address))
        return connect_tcp(transport, address, timeout_ms, error);
    bool absent;
    return connect_unix(transport, address, timeout_ms, &absent, error);
}
