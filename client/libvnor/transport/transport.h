/* The transport sends and receives the protocol's frames on a blocking socket. It knows nothing of
 * what the messages mean. */
#ifndef LIBVNOR_TRANSPORT_TRANSPORT_H
#define LIBVNOR_TRANSPORT_TRANSPORT_H

#include "proto/busy_poll.h"
#include "proto/monotonic.h"
#include "proto/wire.h"

#include <sys/queue.h>

/* A transport starts zeroed, with `fd` -1. It must not move in memory while it has a socket. */
struct transport {
    int fd; /* -1 without a socket, as in a forked child */
    LIST_ENTRY(transport) in_open_transports;
    char address[320];       /* room for the longest host name */
    uint32_t max_silence_ms; /* the longest wait for the daemon to send or read */
    bool is_shut_down;       /* the stream has ended, or cannot be trusted any more */
    /* If this is set, nothing past a frame is read, so poll() shows whether another has come. */
    bool no_read_ahead;

    struct busy_poll_backoff backoff;
    /* If this is set, and a large reply's `data` has exactly its size, the data is read straight
     * into it, which saves a copy. */
    ProtobufCBinaryData caller_buffer;

    uint8_t *buffer; /* unread bytes lie from `start` to `end` */
    size_t start, end, capacity;
};

/* The `data` of a request, which is sent straight from the caller's memory. */
struct bulk {
    const vnor_segment *pieces;
    size_t count;
    size_t size; /* the total of all pieces */
};

/* A received message. It stays in the transport's buffer until the next read. */
struct frame {
    const uint8_t *bytes; /* NULL if there is none */
    size_t size;
    ProtobufCBinaryData
        data_in_caller_buffer; /* its `data`, if that was read into the caller's buffer */
};

/* Descriptors that came with a frame. */
struct descriptors {
    size_t count;
    int fds[WIRE_ATTACH_DESCRIPTORS];
};

/* A deadline is a time on the host's monotonic clock. */
static inline uint64_t deadline_after_ms(uint32_t duration_ms) {
    return monotonic_ns() + (uint64_t)duration_ms * NS_PER_MS;
}

static inline uint64_t deadline_left_ns(uint64_t deadline_ns) {
    uint64_t now_ns = monotonic_ns();
    return deadline_ns > now_ns ? deadline_ns - now_ns : 0;
}

void descriptors_close(struct descriptors *descriptors);
/* Sets a socket's time-out. `option` is SO_RCVTIMEO or SO_SNDTIMEO. */
void socket_set_timeout(int fd, int option, uint32_t timeout_ms);

/* Gives the transport a new stream socket, which neither fork() nor exec() passes on. Returns 0 or
 * an errno. */
int transport_open_socket(struct transport *transport, int family);
void transport_close_socket(struct transport *transport);

/* ---- Connecting: connect.c and resolve.c ---- */

struct addrinfo;

bool is_tcp_address(const char *address);
/* Connects to `address`. NULL means the user's socket, or else the system's. */
vnor_status transport_connect(struct transport *transport, const char *address, uint32_t timeout_ms,
                              struct error *error);
/* Works as address_tcp() does, but fails with VNOR_E_TIMEOUT at the deadline. The look-up then runs
 * on in a thread, which frees its own memory. */
vnor_status resolve_until(const char *host_and_port, uint64_t deadline_ns, struct addrinfo **out,
                          struct error *error);

/* ---- A connected transport ---- */

void transport_set_max_silence(struct transport *transport, uint32_t max_silence_ms);
/* Shuts the socket down for good, so that the daemon releases what the client held. */
void transport_shut_down(struct transport *transport);
/* Tells the daemon that nothing more will come, and waits until it has closed its end. */
void transport_wait_for_close(struct transport *transport);
/* Closes the socket and frees the buffer. It does not shut the socket down, so a forked child may
 * do it. */
void transport_free(struct transport *transport);

/* Sends a frame. It succeeds even if the daemon has closed the connection, since the next read then
 * finds the daemon's reason, or the end of the stream. */
vnor_status transport_send(struct transport *transport, const ProtobufCMessage *message,
                           struct bulk bulk, struct error *error);
/* Works as transport_send(), but drops the frame rather than wait if the socket is full. */
vnor_status transport_try_send(struct transport *transport, const ProtobufCMessage *message,
                               struct error *error);

/* Waits for a frame. If `descriptors` is NULL, the kernel discards any that come with it. */
vnor_status transport_receive(struct transport *transport, struct frame *frame,
                              struct descriptors *descriptors, struct error *error);
/* Waits for a frame. If the deadline or a signal comes first, this succeeds with `frame->bytes`
 * NULL. A silent daemon is no failure here. */
vnor_status transport_receive_until(struct transport *transport, uint64_t deadline_ns,
                                    struct frame *frame, struct error *error);

#endif
