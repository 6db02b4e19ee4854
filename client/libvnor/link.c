#include "client/libvnor/link.h"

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
static LIST_HEAD(, link) open_links;
static pthread_mutex_t open_links_mutex = PTHREAD_MUTEX_INITIALIZER;

static void lock_open_links(void) {
    pthread_mutex_lock(&open_links_mutex);
}

static void unlock_open_links(void) {
    pthread_mutex_unlock(&open_links_mutex);
}

static void close_listed_socket(struct link *link) {
    LIST_REMOVE(link, in_open_links);
    close(link->fd);
    link->fd = -1;
}

static void close_inherited_sockets(void) {
    while (!LIST_EMPTY(&open_links))
        close_listed_socket(LIST_FIRST(&open_links));
    unlock_open_links();
}

__attribute__((constructor)) static void close_sockets_on_fork(void) {
    pthread_atfork(lock_open_links, unlock_open_links, close_inherited_sockets);
}

int link_open_socket(struct link *link, int family) {
    lock_open_links();
    link->fd = socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    int cause = link->fd < 0 ? errno : 0;
    if (link->fd >= 0)
        LIST_INSERT_HEAD(&open_links, link, in_open_links);
    unlock_open_links();
    return cause;
}

void link_close_socket(struct link *link) {
    if (link->fd < 0)
        return;
    /* close() is a cancellation point, and a cancelled thread must not keep the mutex. */
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    lock_open_links();
    close_listed_socket(link);
    unlock_open_links();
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

void link_set_max_silence(struct link *link, uint32_t max_silence_ms) {
    link->max_silence_ms = max_silence_ms;
    socket_set_timeout(link->fd, SO_RCVTIMEO, max_silence_ms);
    socket_set_timeout(link->fd, SO_SNDTIMEO, max_silence_ms);
}

void link_shut_down(struct link *link) {
    link->is_shut_down = true;
    shutdown(link->fd, SHUT_RDWR);
}

void link_wait_for_close(struct link *link) {
    struct frame frame;
    struct error end;
    shutdown(link->fd, SHUT_WR);
    link_receive(link, &frame, NULL, &end);
}

void link_free(struct link *link) {
    link_close_socket(link);
    free(link->buffer);
}

/* ---- Waiting --------------------------------------------------------------------------------- */

/* Shuts the transport down, and fails with a message for the errno `cause`, or for the end of the
 * stream if that is 0. */
static vnor_status fail_connection(struct link *link, int cause, struct error *error) {
    link_shut_down(link);
    if (cause == EAGAIN)
        return fail(error, VNOR_E_TIMEOUT, "the daemon at %s has been silent for %u ms",
                    link->address, link->max_silence_ms);
    if (cause == 0 || cause == ECONNRESET)
        return fail(error, VNOR_E_CONNECTION, "the daemon at %s went away", link->address);
    return fail(error, VNOR_E_CONNECTION, "lost the connection to %s: %s", link->address,
                strerror(cause));
}

static int poll_until(const struct link *link, short events, uint64_t deadline_ns) {
    uint64_t left_ns = deadline_left_ns(deadline_ns);
    struct timespec left = {.tv_sec = left_ns / NS_PER_S, .tv_nsec = left_ns % NS_PER_S};
    return ppoll(&(struct pollfd){.fd = link->fd, .events = events}, 1, &left, NULL);
}

/* Returns whether a system call that has just failed should be tried again; if not, errno says why.
 * Each try restarts the socket's time-out, so a periodic signal would make the wait endless. This
 * function therefore waits for the socket with a deadline. */
static bool may_retry(const struct link *link, short events) {
    if (errno != EINTR)
        return false;
    uint64_t deadline_ns = deadline_after_ms(link->max_silence_ms);
    int ready;
    do
        ready = poll_until(link, events, deadline_ns);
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
static int send_vector(const struct link *link, struct iovec *vector, size_t count, int flags) {
    struct msghdr rest = {.msg_iov = vector, .msg_iovlen = count};
    while (rest.msg_iovlen) {
        ssize_t sent = sendmsg(link->fd, &rest, MSG_NOSIGNAL | flags);
        if (sent >= 0) {
            skip_sent(&rest, sent);
            flags = 0;
        } else if (errno == EAGAIN && (flags & MSG_DONTWAIT)) {
            return 0;
        } else if (!may_retry(link, POLLOUT)) {
            return errno;
        }
    }
    return 0;
}

/* Returns 0 or an errno. */
static int send_pieces(const struct link *link, struct iovec head, struct bulk bulk, int flags) {
    struct iovec vector[PIECES_AT_ONCE];
    size_t used = 0;
    vector[used++] = head;
    for (size_t i = 0; i < bulk.count; i++) {
        if (used == PIECES_AT_ONCE) {
            int cause = send_vector(link, vector, used, flags);
            if (cause)
                return cause;
            used = 0;
        }
        vector[used++] = (struct iovec){(void *)bulk.pieces[i].data, bulk.pieces[i].size};
    }
    return send_vector(link, vector, used, flags);
}

static vnor_status send_frame(struct link *link, const ProtobufCMessage *message, struct bulk bulk,
                              int flags, struct error *error) {
    size_t head_size = wire_head_size(message, bulk.size);
    if (head_size - WIRE_PREFIX + bulk.size > WIRE_MAX_FRAME)
        return fail(error, VNOR_E_LIMIT, "the request takes %zu bytes, and a frame holds %d",
                    head_size - WIRE_PREFIX + bulk.size, WIRE_MAX_FRAME);
    uint8_t small[SMALL_HEAD];
    uint8_t *head = head_size <= sizeof small ? small : malloc(head_size);
    if (!head)
        return out_of_memory(error);
    wire_pack_head(message, bulk.size, head);
    int cause = send_pieces(link, (struct iovec){head, head_size}, bulk, flags);
    if (head != small)
        free(head);
    if (cause == 0 || cause == EPIPE || cause == ECONNRESET)
        return VNOR_OK;
    return fail_connection(link, cause, error);
}

vnor_status link_send(struct link *link, const ProtobufCMessage *message, struct bulk bulk,
                      struct error *error) {
    return send_frame(link, message, bulk, 0, error);
}

vnor_status link_try_send(struct link *link, const ProtobufCMessage *message, struct error *error) {
    return send_frame(link, message, (struct bulk){0}, MSG_DONTWAIT, error);
}

/* ---- Receiving ------------------------------------------------------------------------------- */

/* Returns the size of the next frame with its prefix, or that of the prefix until it has been
 * read. */
static uint64_t bytes_wanted(const struct link *link) {
    if (link->end - link->start < WIRE_PREFIX)
        return WIRE_PREFIX;
    return WIRE_PREFIX + (uint64_t)wire_message_size(link->buffer + link->start);
}

static bool take_frame(struct link *link, struct frame *frame) {
    uint64_t wanted = bytes_wanted(link);
    if (link->end - link->start < wanted)
        return false;
    *frame = (struct frame){.bytes = link->buffer + link->start + WIRE_PREFIX,
                            .size = wanted - WIRE_PREFIX};
    link->start += wanted;
    return true;
}

/* Moves the unread bytes to the front of a buffer that holds `wanted` bytes. */
static vnor_status make_room(struct link *link, uint64_t wanted, struct error *error) {
    if (wanted > WIRE_PREFIX + WIRE_MAX_FRAME)
        return fail(error, VNOR_E_PROTOCOL, "%s sent a frame of %llu bytes: is it a vnord?",
                    link->address, (unsigned long long)wanted - WIRE_PREFIX);
    if (link->start) {
        link->end -= link->start;
        memmove(link->buffer, link->buffer + link->start, link->end);
        link->start = 0;
    }
    if (wanted <= link->capacity)
        return VNOR_OK;
    uint8_t *larger = realloc(link->buffer, wanted + SMALL_BUFFER);
    if (!larger)
        return out_of_memory(error);
    link->buffer = larger;
    link->capacity = wanted + SMALL_BUFFER;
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
static vnor_status read_into(struct link *link, struct iovec room, struct descriptors *descriptors,
                             size_t *filled, struct error *error) {
    ssize_t size;
    do
        size = receive_bytes(link->fd, room, descriptors);
    while (size < 0 && may_retry(link, POLLIN));
    if (size <= 0)
        return fail_connection(link, size ? errno : 0, error);
    *filled += size;
    return VNOR_OK;
}

static vnor_status read_more(struct link *link, struct descriptors *descriptors,
                             struct error *error) {
    uint64_t wanted = bytes_wanted(link);
    if (make_room(link, wanted, error)) {
        link_shut_down(link);
        return error->status;
    }
    size_t limit = link->no_read_ahead ? wanted : link->capacity;
    struct iovec room = {link->buffer + link->end, limit - link->end};
    return read_into(link, room, descriptors, &link->end, error);
}

/* If the next frame is incomplete, and its `data` is just what the caller's buffer is for, this
 * takes the part before the data and returns true. */
static bool take_head(struct link *link, struct frame *frame) {
    size_t data_size = link->caller_buffer.len;
    uint64_t head_size = bytes_wanted(link) - data_size;
    if (data_size < SMALL_BUFFER || head_size < WIRE_PREFIX || head_size > link->end - link->start)
        return false;
    const uint8_t *message = link->buffer + link->start + WIRE_PREFIX;
    size_t size = head_size - WIRE_PREFIX;
    if (!wire_strip_data_header(message, &size, data_size))
        return false;
    *frame = (struct frame){message, size, link->caller_buffer};
    link->start += head_size;
    return true;
}

/* Fills the caller's buffer, with the bytes that have been read already and then from the
 * socket. */
static vnor_status fill_caller_buffer(struct link *link, struct error *error) {
    ProtobufCBinaryData caller_buffer = link->caller_buffer;
    size_t filled = link->end - link->start;
    memcpy(caller_buffer.data, link->buffer + link->start, filled);
    link->start = link->end;
    vnor_status status = VNOR_OK;
    while (!status && filled < caller_buffer.len)
        status =
            read_into(link, (struct iovec){caller_buffer.data + filled, caller_buffer.len - filled},
                      NULL, &filled, error);
    return status;
}

/* Busy-polls for a moment, because a quick reply comes sooner than a sleeping process would
 * wake. */
static void busy_poll(struct link *link) {
    struct pollfd watch = {.fd = link->fd, .events = POLLIN};
    uint64_t until_ns = monotonic_ns() + SPIN_LIMIT_NS;
    bool is_early = true;
    while (is_early && poll(&watch, 1, 0) == 0)
        is_early = monotonic_ns() < until_ns;
    spin_learn(&link->spin, is_early);
}

vnor_status link_receive(struct link *link, struct frame *frame, struct descriptors *descriptors,
                         struct error *error) {
    vnor_status status = VNOR_OK;
    *frame = (struct frame){0};
    if (link->start == link->end && spin_is_due(&link->spin))
        busy_poll(link);
    while (!status && !take_frame(link, frame)) {
        if (take_head(link, frame))
            return fill_caller_buffer(link, error);
        status = read_more(link, descriptors, error);
    }
    return status;
}

vnor_status link_receive_until(struct link *link, uint64_t deadline_ns, struct frame *frame,
                               struct error *error) {
    vnor_status status = VNOR_OK;
    *frame = (struct frame){0};
    while (!status && !take_frame(link, frame) && poll_until(link, POLLIN, deadline_ns) > 0)
        status = read_more(link, NULL, error);
    return status;
}
