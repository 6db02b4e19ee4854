#include "daemon/net/listener.h"

#include "daemon/base/log.h"
#include "daemon/net/admission.h"
#include "daemon/net/hello.h"
#include "proto/address.h"

#include <errno.h>
#include <fcntl.h>
#include <net/if.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

enum { MAX_LISTENERS = 16, ACCEPTS_PER_TURN = 16, PAUSE_NS = MS(100) };

static struct listener {
    struct event readable, pause;
    bool is_tcp;
} listeners[MAX_LISTENERS];
static size_t listener_count;
static const char *created_path;
/* When the daemon runs out of descriptors, it closes this one to be able to turn a client away. */
static int reserve_fd = -1;

/* Writes HOST:PORT, or [HOST]:PORT for IPv6. */
static void format_tcp_address(const struct sockaddr_storage *address, socklen_t size,
                               char text[TCP_ADDRESS_SIZE]) {
    char host[INET6_ADDRSTRLEN + IF_NAMESIZE] = "?", port[sizeof "65535"] = "?";
    getnameinfo((const struct sockaddr *)address, size, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(text, TCP_ADDRESS_SIZE, address->ss_family == AF_INET6 ? "[%s]:%s" : "%s:%s", host,
             port);
}

static void keep_reserve_fd(void) {
    if (reserve_fd < 0)
        reserve_fd = open("/", O_PATH | O_CLOEXEC);
}

/* Accepts one client with the reserve descriptor, to tell it why it is refused. Returns false if
 * even that fails. */
static bool turn_one_away(int listening) {
    close(reserve_fd);
    reserve_fd = -1;
    int socket = accept4(listening, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (socket >= 0) {
        struct error error;
        fail(&error, VNOR_E_LIMIT, "the daemon has no descriptors left for another connection");
        connection_turn_away(socket, &error);
    }
    keep_reserve_fd();
    return socket >= 0;
}

/* Returns false and sets errno if no connection could be accepted. */
static bool accept_one(int listening, bool is_tcp) {
    struct sockaddr_storage peer = {0};
    socklen_t size = sizeof peer;
    int socket = accept4(listening, (struct sockaddr *)&peer, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (socket < 0)
        return false;
    char address[TCP_ADDRESS_SIZE];
    if (is_tcp) {
        format_tcp_address(&peer, size, address);
        setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    }
    connection_open(socket, is_tcp ? address : NULL);
    return true;
}

static void pause_listener(struct listener *listener) {
    event_del(&listener->readable);
    timer_set(&listener->pause, PAUSE_NS);
}

static void on_connection(evutil_socket_t listening, short what, void *context) {
    (void)what;
    struct listener *listener = context;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        if (listener->is_tcp && !admission_can_accept_tcp()) {
            pause_listener(listener);
            return;
        }
        if (accept_one(listening, listener->is_tcp))
            continue;
        bool is_lasting = errno != EAGAIN && errno != EINTR && errno != ECONNABORTED;
        if (is_lasting && !turn_one_away(listening) && i == 0)
            pause_listener(listener);
        return;
    }
}

static void on_pause_over(evutil_socket_t none, short what, void *context) {
    (void)none, (void)what;
    struct listener *listener = context;
    event_add(&listener->readable, NULL);
}

static bool is_loopback(const struct sockaddr *address) {
    if (address->sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
    struct sockaddr_in ipv4;
    memcpy(&ipv4, address, sizeof ipv4);
    return ntohl(ipv4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

static vnor_status check_tcp(const struct sockaddr *address, bool allow_remote,
                             struct error *error) {
    if (!hello_has_token())
        return fail(error, VNOR_E_INVALID, "TCP needs --token-file");
    if (!allow_remote && !is_loopback(address))
        return fail(error, VNOR_E_INVALID,
                    "the link is not encrypted, so an address beyond loopback needs "
                    "--allow-remote; forwarding the socket through SSH is safer");
    return VNOR_OK;
}

static void announce(const struct sockaddr_storage *address, socklen_t size) {
    if (address->ss_family == AF_UNIX) {
        log_line(LOG_INFO, "listening on %s", ((const struct sockaddr_un *)address)->sun_path);
        return;
    }
    char text[TCP_ADDRESS_SIZE];
    format_tcp_address(address, size, text);
    log_line(LOG_INFO, "listening on tcp://%s", text);
}

/* Takes over a listening socket. */
static vnor_status serve(int socket, bool allow_remote, struct error *error) {
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;
    if (getsockname(socket, (struct sockaddr *)&address, &size) != 0 ||
        evutil_make_socket_nonblocking(socket) != 0)
        return fail(error, VNOR_E_INVALID, "%s", strerror(errno));
    bool is_tcp = address.ss_family != AF_UNIX;
    if (is_tcp && check_tcp((struct sockaddr *)&address, allow_remote, error))
        return error->status;
    if (listener_count == MAX_LISTENERS)
        return fail(error, VNOR_E_LIMIT, "the daemon listens on at most %d sockets", MAX_LISTENERS);
    struct listener *listener = &listeners[listener_count++];
    listener->is_tcp = is_tcp;
    event_assign(&listener->readable, event_loop.base, socket, EV_READ | EV_PERSIST, on_connection,
                 listener);
    evtimer_assign(&listener->pause, event_loop.base, on_pause_over, listener);
    if (event_add(&listener->readable, NULL) != 0)
        return fail(error, VNOR_E_NO_MEMORY, "%s", strerror(errno));
    keep_reserve_fd();
    announce(&address, size);
    return VNOR_OK;
}

vnor_status listeners_inherit(bool allow_remote, int *count, struct error *error) {
    *count = sd_listen_fds(true);
    for (int socket = SD_LISTEN_FDS_START; socket < SD_LISTEN_FDS_START + *count; socket++) {
        vnor_status status;
        if (sd_is_socket(socket, AF_UNSPEC, SOCK_STREAM, true) > 0)
            status = serve(socket, allow_remote, error);
        else
            status = fail(error, VNOR_E_INVALID, "it is no listening stream socket");
        if (status)
            return error_prefix(error, "cannot use a socket from systemd");
    }
    return VNOR_OK;
}

static vnor_status remove_stale_socket(const struct sockaddr_un *address, struct error *error) {
    struct stat about;
    if (lstat(address->sun_path, &about) != 0)
        return VNOR_OK;
    if (!S_ISSOCK(about.st_mode))
        return fail(error, VNOR_E_EXISTS, "a file that is no socket is in the way");
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    bool is_dead = connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
                   errno == ECONNREFUSED;
    close(probe);
    if (!is_dead)
        return fail(error, VNOR_E_EXISTS, "another daemon is listening there");
    unlink(address->sun_path);
    return VNOR_OK;
}

static vnor_status listen_at(const struct sockaddr *address, socklen_t size, bool allow_remote,
                             struct error *error) {
    int listening = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(listening, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    mode_t usual_mask = umask(0177);
    bool is_bound = listening >= 0 && bind(listening, address, size) == 0;
    umask(usual_mask);
    if (is_bound && listen(listening, SOMAXCONN) == 0)
        return serve(listening, allow_remote, error);
    fail(error, VNOR_E_CONNECTION, "%s", strerror(errno));
    close(listening);
    return error->status;
}

vnor_status listener_open_unix(const char *path, struct error *error) {
    struct sockaddr_un address;
    if (address_unix(path, &address, error))
        return error->status;
    if (remove_stale_socket(&address, error) ||
        listen_at((struct sockaddr *)&address, sizeof address, false, error))
        return error_prefix(error, "cannot listen on %s", path);
    created_path = path;
    return VNOR_OK;
}

/* A name may resolve to several addresses. It is enough that one of them can be bound. */
vnor_status listener_open_tcp(const char *host_and_port, bool allow_remote, struct error *error) {
    struct addrinfo *found;
    if (address_tcp(host_and_port, &found, error))
        return error->status;
    vnor_status status = VNOR_OK;
    for (const struct addrinfo *one = found; one && !status; one = one->ai_next)
        status = check_tcp(one->ai_addr, allow_remote, error);
    size_t before = listener_count;
    for (const struct addrinfo *one = found; one && !status; one = one->ai_next)
        listen_at(one->ai_addr, one->ai_addrlen, allow_remote, error);
    freeaddrinfo(found);
    if (listener_count == before)
        return error_prefix(error, "cannot listen on %s", host_and_port);
    return VNOR_OK;
}

void listeners_close(void) {
    if (created_path)
        unlink(created_path);
    created_path = NULL;
    while (listener_count) {
        struct listener *listener = &listeners[--listener_count];
        event_del(&listener->readable);
        event_del(&listener->pause);
        close(event_get_fd(&listener->readable));
    }
}
