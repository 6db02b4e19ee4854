/* A connection's way out. */
#include "daemon/budget.h"
#include "daemon/connection.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

enum { WRITES_A_TURN = 4, COPIED_BULK = 1024 };

static void free_bulk(const void *bytes, size_t size, void *nothing) {
    (void)nothing;
    budget_free(BUDGET_BUFFERS, (void *)bytes, size);
}

static bool queue_head(struct evbuffer *outbox, const Vnor__Reply *reply, size_t data_size) {
    size_t size = wire_head_size(&reply->base, data_size);
    struct evbuffer_iovec space;
    if (evbuffer_reserve_space(outbox, (ssize_t)size, &space, 1) != 1)
        return false;
    wire_pack_head(&reply->base, data_size, space.iov_base);
    space.iov_len = size;
    return evbuffer_commit_space(outbox, &space, 1) == 0;
}

void connection_send(struct connection *connection, const Vnor__Reply *reply, struct bulk bulk) {
    struct evbuffer *outbox = connection->outbox;
    bool is_queued =
        !connection->is_closed && !connection->is_doomed && queue_head(outbox, reply, bulk.size);
    if (is_queued && bulk.size > COPIED_BULK) {
        if (evbuffer_add_reference(outbox, bulk.bytes, bulk.size, free_bulk, NULL) == 0)
            return;
        is_queued = false;
    }
    if (!is_queued || (bulk.size && evbuffer_add(outbox, bulk.bytes, bulk.size) != 0))
        connection_doom(connection);
    free_bulk(bulk.bytes, bulk.size, NULL);
}

bool connection_has_output(const struct connection *connection) {
    return evbuffer_get_length(connection->outbox) > 0;
}

void connection_flush(struct connection *connection) {
    if (connection->is_closed)
        return;
    int written = 1;
    for (int i = 0; i < WRITES_A_TURN && written > 0 && connection_has_output(connection); i++)
        written = evbuffer_write(connection->outbox, connection->socket);
    if ((written < 0 && errno != EAGAIN && errno != EINTR) ||
        (connection_has_output(connection) && event_add(&connection->writable, NULL) != 0))
        connection_doom(connection);
}

void connection_send_descriptors(struct connection *connection, const Vnor__Reply *reply,
                                 const int *descriptors) {
    uint8_t frame[64];
    struct iovec piece = {frame, wire_head_size(&reply->base, 0)};
    wire_pack_head(&reply->base, 0, frame);
    union {
        struct cmsghdr header;
        char bytes[CMSG_SPACE(WIRE_ATTACH_DESCRIPTORS * sizeof(int))];
    } control = {.header = {.cmsg_len = CMSG_LEN(WIRE_ATTACH_DESCRIPTORS * sizeof(int)),
                            .cmsg_level = SOL_SOCKET,
                            .cmsg_type = SCM_RIGHTS}};
    memcpy(CMSG_DATA(&control.header), descriptors, WIRE_ATTACH_DESCRIPTORS * sizeof(int));
    struct msghdr message = {.msg_iov = &piece,
                             .msg_iovlen = 1,
                             .msg_control = &control,
                             .msg_controllen = sizeof control};
    connection_flush(connection);
    ssize_t sent = connection->is_closed || connection_has_output(connection)
                       ? -1
                       : sendmsg(connection->socket, &message, MSG_NOSIGNAL);
    /* A client that gets the reply without its descriptors stays on the socket. */
    if (sent < 0)
        connection_send(connection, reply, (struct bulk){0});
    else if ((size_t)sent < piece.iov_len)
        connection_doom(connection);
}
