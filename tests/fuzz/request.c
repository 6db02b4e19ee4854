/*
 * The whole daemon, in this process, as two clients see it. Each has the same chip open as
 * handle 1. The input is a row of pieces: a byte of flags, a byte of size, and a Request of that
 * size.
 */
#include "daemon/connection.h"
#include "daemon/registry.h"
#include "tests/fuzz/fuzz.h"

#include <ftw.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    SECOND_CLIENT = 1,
    UNFRAMED = 2,
    HANG_UP = 4,
    REAL_CLOCK = 8,
    DUAL_BANK = 0xF0 /* rare, as it is slow */
};
enum { MAX_PIECES = 24, TURNS = 3 };

static char folder[] = "/tmp/vnor-fuzz-XXXXXX";

static int remove_entry(const char *path, const struct stat *about, int type, struct FTW *place) {
    (void)about, (void)type, (void)place;
    return remove(path);
}

static void stop(void) {
    struct error error;
    REQUIRE(server_stop(&error) == VNOR_OK);
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void start(void) {
    struct error error;
    REQUIRE(mkdtemp(folder));
    signal(SIGPIPE, SIG_IGN);
    REQUIRE(server_start(folder, true, &error) == VNOR_OK);
    atexit(stop);
}

static void turn(void) {
    for (int i = 0; i < TURNS; i++) {
        event_base_loop(server.base, EVLOOP_ONCE | EVLOOP_NONBLOCK);
        worker_drain();
    }
}

struct client {
    int socket;
    size_t size;
    uint8_t bytes[WIRE_PREFIX + WIRE_MAX_FRAME];
};

/* All that the daemon sends must be well-formed replies. Returns how many were errors. */
static unsigned read_replies(struct client *client) {
    unsigned errors = 0;
    ssize_t count =
        recv(client->socket, client->bytes + client->size, sizeof client->bytes - client->size, 0);
    client->size += count > 0 ? count : 0;
    while (client->size >= WIRE_PREFIX) {
        size_t size = WIRE_PREFIX + wire_message_size(client->bytes);
        REQUIRE(size <= sizeof client->bytes);
        if (size > client->size)
            break;
        struct arena arena = {.limit = SIZE_MAX};
        Vnor__Reply *reply =
            wire_unpack_reply(&arena, client->bytes + WIRE_PREFIX, size - WIRE_PREFIX);
        REQUIRE(reply);
        REQUIRE(!reply->error ||
                (reply->error->status > 0 && (int)reply->error->status <= VNOR_E_DENIED &&
                 *reply->error->message));
        errors += reply->error != NULL;
        arena_free(&arena);
        memmove(client->bytes, client->bytes + size, client->size -= size);
    }
    return errors;
}

static void exchange(struct client *client, const ProtobufCMessage *message) {
    uint8_t frame[256];
    wire_pack_head(message, 0, frame);
    REQUIRE(send(client->socket, frame, wire_head_size(message, 0), 0) > 0);
    turn();
    REQUIRE(read_replies(client) == 0);
}

static void connect_client(struct client *client) {
    int ends[2];
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    connection_open(ends[0], NULL);
    client->socket = ends[1];
    client->size = 0;
    Vnor__Hello hello = VNOR__HELLO__INIT;
    hello.version = WIRE_VERSION;
    exchange(client, &hello.base);
}

static void name_chip(struct client *client, Vnor__Request__KindCase kind, const char *name) {
    Vnor__Name message = VNOR__NAME__INIT;
    message.name = (char *)name;
    Vnor__Request request = VNOR__REQUEST__INIT;
    request.kind_case = kind;
    request.open = &message;
    exchange(client, &request.base);
}

static void create_chip(struct client *client, uint8_t flags) {
    Vnor__Options options = VNOR__OPTIONS__INIT;
    options.part = (flags & DUAL_BANK) == DUAL_BANK ? "M29DW323DT" : "M29F200FB";
    options.clock = flags & REAL_CLOCK ? VNOR__CLOCK__CLOCK_REAL : VNOR__CLOCK__CLOCK_VIRTUAL;
    options.endurance = 2;
    Vnor__Create create = VNOR__CREATE__INIT;
    create.name = "a";
    create.scratch = true;
    create.options = &options;
    Vnor__Request request = VNOR__REQUEST__INIT;
    request.kind_case = VNOR__REQUEST__KIND_CREATE;
    request.create = &create;
    exchange(client, &request.base);
}

static void send_piece(struct client *client, uint8_t flags, const uint8_t *bytes, uint32_t size) {
    if (!(flags & UNFRAMED))
        send(client->socket, &size, sizeof size, 0);
    send(client->socket, bytes, size, 0);
    turn();
    read_replies(client);
    if (flags & HANG_UP)
        shutdown(client->socket, SHUT_RDWR);
}

static void find_any(struct host *host, void *found) {
    *(struct host **)found = host;
}

/* A client that comes afterwards is served, and can delete whatever was stored. */
static void clean_up(struct client *client) {
    while (registry_count()) {
        struct host *host = NULL;
        connect_client(client);
        registry_each(find_any, &host);
        if (host)
            name_chip(client, VNOR__REQUEST__KIND_DELETE, host->name);
        close(client->socket);
        turn();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static struct client clients[2];
    if (!server.base)
        start();
    connect_client(&clients[0]);
    connect_client(&clients[1]);
    create_chip(&clients[0], size ? bytes[0] : 0);
    name_chip(&clients[1], VNOR__REQUEST__KIND_OPEN, "a");
    for (size_t at = 0, pieces = 0; size - at >= 2 && pieces < MAX_PIECES; pieces++) {
        uint32_t piece_size = min_u64(bytes[at + 1], size - at - 2);
        send_piece(&clients[bytes[at] & SECOND_CLIENT], bytes[at], bytes + at + 2, piece_size);
        at += 2 + piece_size;
    }
    close(clients[0].socket);
    close(clients[1].socket);
    turn();
    clean_up(&clients[0]);
    return 0;
}
