/* A connection's output: replies are packed into its outbox, and written as the socket takes them.
 */
#include "daemon/base/budget.h"
#include "daemon/base/log.h"
#include "daemon/net/connection.h"
#include "daemon/requests/messages.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    WRITES_PER_TURN = 4,
    COPIED_BULK = 1024,     /* Larger data is queued by reference. */
    LARGE_HEAD = 512 << 10, /* A message this large, such as a trace, uses BUDGET_BUFFERS. */
};

static void free_bulk(const void *bytes, size_t size, void *nothing) {
    (void)nothing;
    budget_free(BUDGET_BUFFERS, (void *)bytes, size);
}

/* Takes over the bytes, whether or not it can queue them. */
static bool queue_bulk(struct evbuffer *outbox, struct bulk bulk) {
    bool is_copied = bulk.size <= COPIED_BULK;
    if (!is_copied && evbuffer_add_reference(outbox, bulk.bytes, bulk.size, free_bulk, NULL) == 0)
        return true;
    bool is_queued = is_copied && (!bulk.size || evbuffer_add(outbox, bulk.bytes, bulk.size) == 0);
    free_bulk(bulk.bytes, bulk.size, NULL);
    return is_queued;
}

/* Queues a large reply that has no data. If there is no room for it, its request gets an error
 * instead. */
static bool queue_large_head(struct connection *connection, const Vnor__Reply *reply, size_t size) {
    struct error error;
    struct bulk head = {.size = size};
    if (size - WIRE_PREFIX > WIRE_MAX_FRAME)
        fail(&error, VNOR_E_LIMIT, "the reply would not fit a frame of %d bytes", WIRE_MAX_FRAME);
    else
        head.bytes = budget_allocate(BUDGET_BUFFERS, size, &error);
    if (!head.bytes) {
        connection_send_error(connection, reply->id, &error);
        return true;
    }
    wire_pack_head(&reply->base, 0, head.bytes);
    return queue_bulk(connection->outbox, head);
}

static bool queue_head(struct connection *connection, const Vnor__Reply *reply, size_t data_size) {
    size_t size = wire_head_size(&reply->base, data_size);
    if (size >= LARGE_HEAD && !data_size)
        return queue_large_head(connection, reply, size);
    struct evbuffer_iovec space;
    if (evbuffer_reserve_space(connection->outbox, (ssize_t)size, &space, 1) != 1)
        return false;
    wire_pack_head(&reply->base, data_size, space.iov_base);
    space.iov_len = size;
    return evbuffer_commit_space(connection->outbox, &space, 1) == 0;
}

void connection_send(struct connection *connection, const Vnor__Reply *reply, struct bulk bulk) {
    if (connection->client.is_closed || connection->is_closing ||
        !queue_head(connection, reply, bulk.size)) {
        free_bulk(bulk.bytes, bulk.size, NULL);
        connection_close_soon(connection);
    } else if (!queue_bulk(connection->outbox, bulk)) {
        connection_close_soon(connection);
    }
}

void connection_send_error(struct connection *connection, uint64_t id, struct error *error) {
    Vnor__Reply reply = VNOR__REPLY__INIT;
    Vnor__Error message = error_message(error);
    reply.id = id;
    reply.error = &message;
    connection_send(connection, &reply, (struct bulk){0});
}

bool connection_has_output(const struct connection *connection) {
    return evbuffer_get_length(connection->outbox) > 0;
}

void connection_flush(struct connection *connection) {
    if (connection->client.is_closed)
        return;
    int written = 1;
    for (int i = 0; i < WRITES_PER_TURN && written > 0 && connection_has_output(connection); i++)
        written = evbuffer_write(connection->outbox, connection->socket);
    if ((written < 0 && errno != EAGAIN && errno != EINTR) ||
        (connection_has_output(connection) && event_add(&connection->writable, NULL) != 0))
        connection_close_soon(connection);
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
    ssize_t sent = -1;
    if (!connection->client.is_closed && !connection_has_output(connection))
        sent = sendmsg(connection->socket, &message, MSG_NOSIGNAL);
    /* A client that gets the reply without its descriptors goes on using the socket. */
    if (sent < 0)
        connection_send(connection, reply, (struct bulk){0});
    else if ((size_t)sent < piece.iov_len)
        connection_close_soon(connection);
}

void connection_close_soon(struct connection *connection) {
    connection->is_closing = true;
    if (!connection->client.is_closed)
        event_active(&connection->hung_up, EV_CLOSED, 0);
}

void connection_refuse(struct connection *connection, uint64_t id, struct error *error) {
    if (!connection->is_admitted && !connection->is_closing)
        log_refusal(connection->client.address, error->text);
    connection_send_error(connection, id, error);
    connection_flush(connection);
    connection_close_soon(connection);
}

void connection_turn_away(int socket, struct error *error) {
    uint8_t frame[sizeof *error + 32];
    Vnor__Reply reply = VNOR__REPLY__INIT;
    Vnor__Error message = error_message(error);
    reply.error = &message;
    wire_pack_head(&reply.base, 0, frame);
    send(socket, frame, wire_head_size(&reply.base, 0), MSG_NOSIGNAL);
    close(socket);
}
