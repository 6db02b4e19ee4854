#include "client/libvnor/transport/transport.h"

#include "client/libvnor/last_error.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    SMALL_HEAD = 256, /* a frame's head up to this size is packed on the stack */
    SMALL_BUFFER = 4096,
    PIECES_AT_ONCE = 256,
};

/* ---- The socket ------------------------------------------------------------------------------ */

/* A forked child closes the sockets of all these transports. If it kept them, the daemon might not
 * see the parent die, and the parent's locks would last as long as the child. */
static LIST_HEAD(, transport) open_transports;
static pthread_mutex_t open_transports_mutex = PTHREAD_MUTEX_INITIALIZER;

static void lock_open_transports(void) {
    pthread_mutex_lock(&open_transports_mutex);
}

static void unlock_open_transports(void) {
    pthread_mutex_unlock(&open_transports_mutex);
}

static void close_listed_socket(struct transport *transport) {
    LIST_REMOVE(transport, in_open_transports);
    close(transport->fd);
    transport->fd = -1;
}

static void close_inherited_sockets(void) {
    while (!LIST_EMPTY(&open_transports))
        close_listed_socket(LIST_FIRST(&open_transports));
    unlock_open_transports();
}

__attribute__((constructor)) static void close_sockets_on_fork(void) {
    pthread_atfork(lock_open_transports, unlock_open_transports, close_inherited_sockets);
}

int transport_open_socket(struct transport *transport, int family) {
    lock_open_transports();
    transport->fd = socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    int cause = transport->fd < 0 ? errno : 0;
    if (transport->fd >= 0)
        LIST_INSERT_HEAD(&open_transports, transport, in_open_transports);
    unlock_open_transports();
    return cause;
}

void transport_close_socket(struct transport *transport) {
    if (transport->fd < 0)
        return;
    /* close() is a cancellation point, and a cancelled thread must not keep the mutex. */
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    lock_open_transports();
    close_listed_socket(transport);
    unlock_open_transports();
    pthread_setcancelstate(cancel_state, NULL);
}

void descriptors_close(struct descriptors *descriptors) {
    while (descriptors->count)
        close(descriptors->fds[--descriptors->count]);
}

void socket_set_timeout(int fd, int option, uint32_t timeout_ms) {
    struct timeval limit = {.tv_sec = timeout_ms / 1000, .tv_usec = timeout_ms % 1000 * 1000};
    setsockopt(fd, SOL_SOCKET, option, &limit, sizeof limit);
}

void transport_set_max_silence(struct transport *transport, uint32_t max_silence_ms) {
    transport->max_silence_ms = max_silence_ms;
    socket_set_timeout(transport->fd, SO_RCVTIMEO, max_silence_ms);
    socket_set_timeout(transport->fd, SO_SNDTIMEO, max_silence_ms);
}

void transport_shut_down(struct transport *transport) {
    transport->is_shut_down = true;
    shutdown(transport->fd, SHUT_RDWR);
}

void transport_wait_for_close(struct transport *transport) {
    struct frame frame;
    struct error end;
    shutdown(transport->fd, SHUT_WR);
    transport_receive(transport, &frame, NULL, &end);
}

void transport_free(struct transport *transport) {
    transport_close_socket(transport);
    free(transport->buffer);
}

/* ---- Waiting --------------------------------------------------------------------------------- */

/* Shuts the transport down, and fails with a message for the errno `cause`, or for the end of the
 * stream if that is 0. */
static vnor_status fail_connection(struct transport *transport, int cause, struct error *error) {
    transport_shut_down(transport);
    if (cause == EAGAIN)
        return fail(error, VNOR_E_TIMEOUT, "the daemon at %s has been silent for %u ms",
                    transport->address, transport->max_silence_ms);
    if (cause == 0 || cause == ECONNRESET)
        return fail(error, VNOR_E_CONNECTION, "the daemon at %s went away", transport->address);
    return fail(error, VNOR_E_CONNECTION, "lost the connection to %s: %s", transport->address,
                strerror(cause));
}

static int poll_until(const struct transport *transport, short events, uint64_t deadline_ns) {
    uint64_t left_ns = deadline_left_ns(deadline_ns);
    struct timespec left = {.tv_sec = left_ns / NS_PER_S, .tv_nsec = left_ns % NS_PER_S};
    return ppoll(&(struct pollfd){.fd = transport->fd, .events = events}, 1, &left, NULL);
}

/* Returns whether a system call that has just failed should be tried again; if not, errno says why.
 * Each try restarts the socket's time-out, so a periodic signal would make the wait endless. This
 * function therefore waits for the socket with a deadline. */
static bool may_retry(const struct transport *transport, short events) {
    if (errno != EINTR)
        return false;
    uint64_t deadline_ns = deadline_after_ms(transport->max_silence_ms);
    int ready;
    do
        ready = poll_until(transport, events, deadline_ns);
    while (ready < 0 && errno == EINTR);
    if (ready == 0)
        errno = EAGAIN;
    return ready > 0;
}

/* ---- Sending --------------------------------------------------------------------------------- */

static void skip_sent(struct msghdr *rest, size_t size) {
    for (; rest->msg_iovlen && size >= rest->msg_iov->iov_len; rest->msg_iov++, rest->msg_iovlen--)
        size -= rest->msg_iov->iov_len;
    if (rest->msg_iovlen) {
        rest->msg_iov->iov_base = (uint8_t *)rest->msg_iov->iov_base + size;
        rest->msg_iov->iov_len -= size;
    }
}

/* Returns 0 or an errno. `flags` apply only until the first byte has been sent, since a frame that
 * has begun must be finished. */
static int send_vector(const struct transport *transport, struct iovec *vector, size_t count,
                       int flags) {
    struct msghdr rest = {.msg_iov = vector, .msg_iovlen = count};
    while (rest.msg_iovlen) {
        ssize_t sent = sendmsg(transport->fd, &rest, MSG_NOSIGNAL | flags);
        if (sent >= 0) {
            skip_sent(&rest, sent);
            flags = 0;
        } else if (errno == EAGAIN && (flags & MSG_DONTWAIT)) {
            return 0;
        } else if (!may_retry(transport, POLLOUT)) {
            return errno;
        }
    }
    return 0;
}

/* Returns 0 or an errno. */
static int send_pieces(const struct transport *transport, struct iovec head, struct bulk bulk,
                       int flags) {
    struct iovec vector[PIECES_AT_ONCE];
    size_t used = 0;
    vector[used++] = head;
    for (size_t i = 0; i < bulk.count; i++) {
        if (used == PIECES_AT_ONCE) {
            int cause = send_vector(transport, vector, used, flags);
            if (cause)
                return cause;
            used = 0;
        }
        vector[used++] = (struct iovec){(void *)bulk.pieces[i].data, bulk.pieces[i].size};
    }
    return send_vector(transport, vector, used, flags);
}

static vnor_status send_frame(struct transport *transport, const ProtobufCMessage *message,
                              struct bulk bulk, int flags, struct error *error) {
    size_t head_size = wire_head_size(message, bulk.size);
    if (head_size - WIRE_PREFIX + bulk.size > WIRE_MAX_FRAME)
        return fail(error, VNOR_E_LIMIT, "the request takes %zu bytes, and a frame holds %d",
                    head_size - WIRE_PREFIX + bulk.size, WIRE_MAX_FRAME);
    uint8_t small[SMALL_HEAD];
    uint8_t *head = head_size <= sizeof small ? small : malloc(head_size);
    if (!head)
        return out_of_memory(error);
    wire_pack_head(message, bulk.size, head);
    int cause = send_pieces(transport, (struct iovec){head, head_size}, bulk, flags);
    if (head != small)
        free(head);
    if (cause == 0 || cause == EPIPE || cause == ECONNRESET)
        return VNOR_OK;
    return fail_connection(transport, cause, error);
}

vnor_status transport_send(struct transport *transport, const ProtobufCMessage *message,
                           struct bulk bulk, struct error *error) {
    return send_frame(transport, message, bulk, 0, error);
}

vnor_status transport_try_send(struct transport *transport, const ProtobufCMessage *message,
                               struct error *error) {
    return send_frame(transport, message, (struct bulk){0}, MSG_DONTWAIT, error);
}

/* ---- Receiving ------------------------------------------------------------------------------- */

/* Returns the size of the next frame with its prefix, or that of the prefix until it has been
 * read. */
static uint64_t bytes_wanted(const struct transport *transport) {
    if (transport->end - transport->start < WIRE_PREFIX)
        return WIRE_PREFIX;
    return WIRE_PREFIX + (uint64_t)wire_message_size(transport->buffer + transport->start);
}

static bool take_frame(struct transport *transport, struct frame *frame) {
    uint64_t wanted = bytes_wanted(transport);
    if (transport->end - transport->start < wanted)
        return false;
    *frame = (struct frame){.bytes = transport->buffer + transport->start + WIRE_PREFIX,
                            .size = wanted - WIRE_PREFIX};
    transport->start += wanted;
    return true;
}

/* Moves the unread bytes to the front of a buffer that holds `wanted` bytes. */
static vnor_status make_room(struct transport *transport, uint64_t wanted, struct error *error) {
    if (wanted > WIRE_PREFIX + WIRE_MAX_FRAME)
        return fail(error, VNOR_E_PROTOCOL, "%s sent a frame of %llu bytes: is it a vnord?",
                    transport->address, (unsigned long long)wanted - WIRE_PREFIX);
    if (transport->start) {
        transport->end -= transport->start;
        memmove(transport->buffer, transport->buffer + transport->start, transport->end);
        transport->start = 0;
    }
    if (wanted <= transport->capacity)
        return VNOR_OK;
    uint8_t *larger = realloc(transport->buffer, wanted + SMALL_BUFFER);
    if (!larger)
        return out_of_memory(error);
    transport->buffer = larger;
    transport->capacity = wanted + SMALL_BUFFER;
    return VNOR_OK;
}

static void keep_descriptors(struct msghdr *message, struct descriptors *descriptors) {
    const struct cmsghdr *control = CMSG_FIRSTHDR(message);
    if (!control || control->cmsg_level != SOL_SOCKET || control->cmsg_type != SCM_RIGHTS)
        return;
    descriptors_close(descriptors);
    descriptors->count = (control->cmsg_len - CMSG_LEN(0)) / sizeof(int);
    memcpy(descriptors->fds, CMSG_DATA(control), descriptors->count * sizeof(int));
}

static ssize_t receive_bytes(int fd, struct iovec room, struct descriptors *descriptors) {
    if (!descriptors)
        return recv(fd, room.iov_base, room.iov_len, 0);
    /* The kernel closes the descriptors that do not fit. */
    _Alignas(struct cmsghdr) uint8_t control[CMSG_LEN(sizeof descriptors->fds)];
    struct msghdr message = {.msg_iov = &room,
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    ssize_t size = recvmsg(fd, &message, MSG_CMSG_CLOEXEC);
    if (size >= 0)
        keep_descriptors(&message, descriptors);
    return size;
}

/* Reads at least one byte into `room`, and adds the number of bytes to `filled`. */
static vnor_status read_into(struct transport *transport, struct iovec room,
                             struct descriptors *descriptors, size_t *filled, struct error *error) {
    ssize_t size;
    do
        size = receive_bytes(transport->fd, room, descriptors);
    while (size < 0 && may_retry(transport, POLLIN));
    if (size <= 0)
        return fail_connection(transport, size ? errno : 0, error);
    *filled += size;
    return VNOR_OK;
}

static vnor_status read_more(struct transport *transport, struct descriptors *descriptors,
                             struct error *error) {
    uint64_t wanted = bytes_wanted(transport);
    if (make_room(transport, wanted, error)) {
        transport_shut_down(transport);
        return error->status;
    }
    size_t limit = transport->no_read_ahead ? wanted : transport->capacity;
    struct iovec room = {transport->buffer + transport->end, limit - transport->end};
    return read_into(transport, room, descriptors, &transport->end, error);
}

/* Called while the next frame is incomplete. If its `data` is large and has exactly the size of the
 * caller's buffer, this takes the part before the data and returns true. */
static bool take_head(struct transport *transport, struct frame *frame) {
    size_t data_size = transport->caller_buffer.len;
    uint64_t head_size = bytes_wanted(transport) - data_size;
    if (data_size < SMALL_BUFFER || head_size < WIRE_PREFIX ||
        head_size > transport->end - transport->start)
        return false;
    const uint8_t *message = transport->buffer + transport->start + WIRE_PREFIX;
    size_t size = head_size - WIRE_PREFIX;
    if (!wire_strip_data_header(message, &size, data_size))
        return false;
    *frame = (struct frame){message, size, transport->caller_buffer};
    transport->start += head_size;
    return true;
}

/* Fills the caller's buffer, with the bytes that have been read already and then from the
 * socket. */
static vnor_status fill_caller_buffer(struct transport *transport, struct error *error) {
    ProtobufCBinaryData caller_buffer = transport->caller_buffer;
    size_t filled = transport->end - transport->start;
    memcpy(caller_buffer.data, transport->buffer + transport->start, filled);
    transport->start = transport->end;
    vnor_status status = VNOR_OK;
    while (!status && filled < caller_buffer.len)
        status = read_into(transport,
                           (struct iovec){caller_buffer.data + filled, caller_buffer.len - filled},
                           NULL, &filled, error);
    return status;
}

/* Busy-polls for a moment, because a quick reply comes sooner than a sleeping process would
 * wake. */
static void busy_poll(struct transport *transport) {
    struct pollfd watch = {.fd = transport->fd, .events = POLLIN};
    uint64_t until_ns = monotonic_ns() + BUSY_POLL_LIMIT_NS;
    bool is_early = true;
    while (is_early && poll(&watch, 1, 0) == 0)
        is_early = monotonic_ns() < until_ns;
    busy_poll_record(&transport->backoff, is_early);
}

vnor_status transport_receive(struct transport *transport, struct frame *frame,
                              struct descriptors *descriptors, struct error *error) {
    vnor_status status = VNOR_OK;
    *frame = (struct frame){0};
    if (transport->start == transport->end && busy_poll_is_due(&transport->backoff))
        busy_poll(transport);
    while (!status && !take_frame(transport, frame)) {
        if (take_head(transport, frame))
            return fill_caller_buffer(transport, error);
        status = read_more(transport, descriptors, error);
    }
    return status;
}

vnor_status transport_receive_until(struct transport *transport, uint64_t deadline_ns,
                                    struct frame *frame, struct error *error) {
    vnor_status status = VNOR_OK;
    *frame = (struct frame){0};
    while (!status && !take_frame(transport, frame) &&
           poll_until(transport, POLLIN, deadline_ns) > 0)
        status = read_more(transport, NULL, error);
    return status;
}
