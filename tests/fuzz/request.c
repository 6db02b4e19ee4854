/* Runs the whole daemon in this process, with two clients that each have the same chip open as
 * handle 1. The input is a sequence of pieces: a byte of flags, a byte of size, and a Request of
 * that size. */
#include "daemon/base/loop.h"
#include "daemon/base/worker.h"
#include "daemon/chips/instance.h"
#include "daemon/net/connection.h"
#include "daemon/server.h"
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
    DUAL_BANK = 0xF0 /* It needs four bits, to be rare, because that part is slow. */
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
        event_base_loop(event_loop.base, EVLOOP_ONCE | EVLOOP_NONBLOCK);
        worker_drain();
    }
}

struct peer {
    int socket;
    size_t size;
    uint8_t bytes[WIRE_PREFIX + WIRE_MAX_FRAME];
};

/* All that the daemon sends must be well-formed replies. Returns how many were errors. */
static unsigned read_replies(struct peer *peer) {
    unsigned errors = 0;
    ssize_t count =
        recv(peer->socket, peer->bytes + peer->size, sizeof peer->bytes - peer->size, 0);
    peer->size += count > 0 ? count : 0;
    while (peer->size >= WIRE_PREFIX) {
        size_t size = WIRE_PREFIX + wire_message_size(peer->bytes);
        REQUIRE(size <= sizeof peer->bytes);
        if (size > peer->size)
            break;
        struct arena arena = {.limit = SIZE_MAX};
        Vnor__Reply *reply =
            wire_unpack_reply(&arena, peer->bytes + WIRE_PREFIX, size - WIRE_PREFIX);
        REQUIRE(reply);
        REQUIRE(!reply->error ||
                (reply->error->status > 0 && (int)reply->error->status <= VNOR_E_DENIED &&
                 *reply->error->message));
        errors += reply->error != NULL;
        arena_free(&arena);
        memmove(peer->bytes, peer->bytes + size, peer->size -= size);
    }
    return errors;
}

static void exchange(struct peer *peer, const ProtobufCMessage *message) {
    uint8_t frame[256];
    wire_pack_head(message, 0, frame);
    REQUIRE(send(peer->socket, frame, wire_head_size(message, 0), 0) > 0);
    turn();
    REQUIRE(read_replies(peer) == 0);
}

static void connect_client(struct peer *peer) {
    int ends[2];
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    connection_open(ends[0], NULL);
    peer->socket = ends[1];
    peer->size = 0;
    Vnor__Hello hello = VNOR__HELLO__INIT;
    hello.version = WIRE_VERSION;
    exchange(peer, &hello.base);
}

static void send_named(struct peer *peer, Vnor__Request__KindCase kind, const char *name) {
    Vnor__Name message = VNOR__NAME__INIT;
    message.name = (char *)name;
    Vnor__Request request = VNOR__REQUEST__INIT;
    request.kind_case = kind;
    if (kind == VNOR__REQUEST__KIND_OPEN)
        request.open = &message;
    else
        request.delete_ = &message;
    exchange(peer, &request.base);
}

static void create_chip(struct peer *peer, uint8_t flags) {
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
    exchange(peer, &request.base);
}

static void send_piece(struct peer *peer, uint8_t flags, const uint8_t *bytes, uint32_t size) {
    if (!(flags & UNFRAMED))
        send(peer->socket, &size, sizeof size, 0);
    send(peer->socket, bytes, size, 0);
    turn();
    read_replies(peer);
    if (flags & HANG_UP)
        shutdown(peer->socket, SHUT_RDWR);
}

static void find_any(struct instance *instance, void *found) {
    *(struct instance **)found = instance;
}

/* A client that comes afterwards must be served, and be able to delete whatever was stored. */
static void clean_up(struct peer *peer) {
    while (registry_count()) {
        struct instance *instance = NULL;
        connect_client(peer);
        registry_for_each(find_any, &instance);
        if (instance)
            send_named(peer, VNOR__REQUEST__KIND_DELETE, instance->name);
        close(peer->socket);
        turn();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static struct peer peers[2];
    if (!event_loop.base)
        start();
    connect_client(&peers[0]);
    connect_client(&peers[1]);
    create_chip(&peers[0], size ? bytes[0] : 0);
    send_named(&peers[1], VNOR__REQUEST__KIND_OPEN, "a");
    for (size_t at = 0, pieces = 0; size - at >= 2 && pieces < MAX_PIECES; pieces++) {
        uint32_t piece_size = min_u64(bytes[at + 1], size - at - 2);
        send_piece(&peers[bytes[at] & SECOND_CLIENT], bytes[at], bytes + at + 2, piece_size);
        at += 2 + piece_size;
    }
    close(peers[0].socket);
    close(peers[1].socket);
    turn();
    clean_up(&peers[0]);
    return 0;
}
