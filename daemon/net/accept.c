/* The start of a connection, and the callbacks through which chips/ and requests/ reach it. */
#include "daemon/base/budget.h"
#include "daemon/net/admission.h"
#include "daemon/net/subscriber.h"
#include "daemon/requests/dispatch.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

/* ---- Callbacks for chips/ ---- */

static bool has_hung_up(const struct client *client) {
    return poll(&(struct pollfd){.fd = connection_of(client)->socket}, 1, 0) > 0;
}

static bool is_stopped(const struct client *client) {
    return liveness_is_stopped((pid_t)client->pid);
}

static void watch_process(struct client *client) {
    struct connection *connection = connection_of(client);
    if (!client->is_tcp && !client->is_closed && !liveness_watch_process(&connection->liveness))
        connection_close_soon(connection);
}

static const struct client_callbacks client_callbacks = {
    .has_hung_up = has_hung_up,
    .is_stopped = is_stopped,
    .watch_process = watch_process,
};

/* ---- Callbacks for requests/ ---- */

static void send_reply(struct client *client, const Vnor__Reply *reply, struct bulk bulk) {
    connection_send(connection_of(client), reply, bulk);
}

static bool send_progress(struct client *client, const Vnor__Reply *reply) {
    struct connection *connection = connection_of(client);
    if (connection_has_output(connection))
        return false;
    connection_send(connection, reply, (struct bulk){0});
    connection_flush(connection);
    return true;
}

static void send_descriptors(struct client *client, const Vnor__Reply *reply,
                             const int *descriptors) {
    connection_send_descriptors(connection_of(client), reply, descriptors);
}

static void refuse(struct client *client, struct error *error) {
    connection_refuse(connection_of(client), 0, error);
}

static vnor_status subscribe(struct client *client, struct instance *instance, uint64_t id,
                             enum event_filter filter, struct error *error) {
    return subscriber_start(connection_of(client), instance, id, filter, error);
}

static void unsubscribe(struct client *client) {
    subscriber_free(connection_of(client));
}

static void on_request_end(struct client *client) {
    connection_request_ended(connection_of(client));
}

static const struct connection_callbacks connection_callbacks = {
    .send_reply = send_reply,
    .send_progress = send_progress,
    .send_descriptors = send_descriptors,
    .refuse = refuse,
    .subscribe = subscribe,
    .unsubscribe = unsubscribe,
    .on_end = on_request_end,
};

/* ---- A new connection ---- */

static void on_peer_gone(struct liveness *liveness) {
    connection_close(CONTAINER_OF(liveness, struct connection, liveness));
}

static void identify_local_peer(struct client *client, int socket) {
    struct ucred peer;
    socklen_t size = sizeof peer;
    if (getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0)
        return;
    client->pid = peer.pid;
    client->may_attach = direct_is_enabled() && peer.uid == geteuid();
}

/* If too many TCP peers have yet to give the token, this closes the oldest. Refusing the new peer
 * instead would let silent peers lock out those that have the token. */
static void make_room_for_tcp_peer(void) {
    struct connection *oldest = admission_peer_to_replace();
    if (!oldest)
        return;
    struct error error;
    fail(&error, VNOR_E_LIMIT, "no Hello came, and too many other TCP peers are waiting");
    connection_refuse(oldest, 0, &error);
    connection_close(oldest);
}

void connection_open(int socket, const char *tcp_address) {
    struct error error;
    if (admission_check_limit(&error)) {
        connection_turn_away(socket, &error);
        return;
    }
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection || !(connection->outbox = evbuffer_new())) {
        free(connection);
        no_memory(&error);
        connection_turn_away(socket, &error);
        return;
    }
    struct client *client = &connection->client;
    connection->socket = socket;
    client_register(client, &client_callbacks);
    client->is_tcp = tcp_address != NULL;
    if (client->is_tcp) {
        snprintf(client->address, sizeof client->address, "%s", tcp_address);
        make_room_for_tcp_peer();
    } else {
        identify_local_peer(client, socket);
    }
    admission_add(connection);
    connection->liveness =
        (struct liveness){.socket = socket, .pid = (pid_t)client->pid, .on_gone = on_peer_gone};
    if (client->is_tcp)
        liveness_watch_tcp(&connection->liveness);
    request_init(&connection->request, client, &connection_callbacks);
    connection_start_reading(connection);
}
