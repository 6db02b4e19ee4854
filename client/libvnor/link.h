/* Frames in and out of a blocking socket. */
#ifndef LIBVNOR_LINK_H
#define LIBVNOR_LINK_H

#include "proto/spin.h"
#include "proto/wire.h"

#include <sys/queue.h>

/* Starts as (struct link){.fd = -1}, and must not move while it has a socket. */
struct link {
    int fd; /* -1 without a socket, as in a forked child */
    LIST_ENTRY(link) in_open_links;
    char address[320];   /* room for the longest host name */
    uint32_t silence_ms; /* the longest wait for the other end */
    bool finished;       /* the stream has ended, or is out of step */
    bool exact;          /* never reads past a frame, so that poll() tells whether more has come */

    struct spin spin;
    ProtobufCBinaryData landing; /* if set, a large reply's `data` of this size is read to there */

    uint8_t *buffer; /* unread bytes lie from `start` to `end` */
    size_t start, end, capacity;
};

/* Bytes that follow a message as its `data`, straight from the caller's memory. */
struct bulk {
    const vnor_segment *pieces;
    size_t count;
    size_t size; /* of all pieces */
};

/* A message, in the link's buffer until the next read. */
struct frame {
    const uint8_t *bytes; /* NULL if there is none */
    size_t size;
    ProtobufCBinaryData landed; /* its `data`, if that has gone to the link's landing instead */
};

/* Descriptors that came with frames. */
struct descriptors {
    size_t count;
    int fds[WIRE_ATTACH_DESCRIPTORS];
};

void descriptors_close(struct descriptors *descriptors);
/* `option` is SO_RCVTIMEO or SO_SNDTIMEO. */
void socket_set_timeout(int fd, int option, uint32_t timeout_ms);

/* Gives the link a new stream socket, which neither fork() nor exec() passes on. Returns 0 or an
 * errno. */
int link_open_socket(struct link *link, int family);
void link_close_socket(struct link *link);

void link_set_silence(struct link *link, uint32_t silence_ms);
/* Gives the stream up, and lets the daemon know so that it releases what the client held. */
void link_finish(struct link *link);
/* Tells the daemon that nothing more will come, and waits until it has closed its end. */
void link_hang_up(struct link *link);
/* Frees this process's part only, so that a forked child can do it. */
void link_free(struct link *link);

/* A daemon that has gone is no failure here: the next read finds its last words, or its absence. */
vnor_status link_send(struct link *link, const ProtobufCMessage *message, struct bulk bulk,
                      struct error *error);
/* The same for a message that is better dropped than waited with, if the socket is full. */
vnor_status link_offer(struct link *link, const ProtobufCMessage *message, struct error *error);

/* Waits for a frame. With `descriptors` NULL, the kernel discards those that come. */
vnor_status link_receive(struct link *link, struct frame *frame, struct descriptors *descriptors,
                         struct error *error);
/* Gives no frame if the deadline or a signal comes first. The daemon may be silent for ever. */
vnor_status link_receive_by(struct link *link, uint64_t deadline_ns, struct frame *frame,
                            struct error *error);

#endif
