#include "daemon/net/admission.h"

#include "daemon/base/limits.h"

#include <sys/resource.h>

/* A TCP peer has at least this long to give the token, however many others come. */
enum { HELLO_GRACE_MS = 250 };

static unsigned admitted_count;

/* These TCP peers have not given the token yet. The oldest comes first. */
static TAILQ_HEAD(, connection) unauthenticated = TAILQ_HEAD_INITIALIZER(unauthenticated);
static unsigned unauthenticated_count;

static void unlist_unauthenticated(struct connection *connection) {
    TAILQ_REMOVE(&unauthenticated, connection, in_unauthenticated);
    unauthenticated_count--;
}

vnor_status admission_check_limit(struct error *error) {
    if (admitted_count < MAX_CONNECTIONS)
        return VNOR_OK;
    return fail(error, VNOR_E_LIMIT, "the daemon serves at most %d connections", MAX_CONNECTIONS);
}

void admission_add(struct connection *connection) {
    if (connection->client.is_tcp) {
        connection->opened_ns = monotonic_ns();
        TAILQ_INSERT_TAIL(&unauthenticated, connection, in_unauthenticated);
        unauthenticated_count++;
    } else {
        connection->is_admitted = true;
        admitted_count++;
    }
}

vnor_status admission_admit(struct connection *connection, struct error *error) {
    if (connection->is_admitted)
        return VNOR_OK;
    if (admission_check_limit(error))
        return error->status;
    unlist_unauthenticated(connection);
    connection->is_admitted = true;
    admitted_count++;
    return VNOR_OK;
}

void admission_remove(struct connection *connection) {
    if (connection->is_admitted)
        admitted_count--;
    else
        unlist_unauthenticated(connection);
}

/* Peers without the token get at most an eighth of the daemon's descriptors. */
static bool has_room_for_unauthenticated(void) {
    struct rlimit descriptors = {.rlim_cur = RLIM_INFINITY};
    getrlimit(RLIMIT_NOFILE, &descriptors);
    return !unauthenticated_count ||
           unauthenticated_count < min_u64(MAX_UNAUTHENTICATED, descriptors.rlim_cur / 8);
}

struct connection *admission_peer_to_replace(void) {
    return has_room_for_unauthenticated() ? NULL : TAILQ_FIRST(&unauthenticated);
}

bool admission_can_accept_tcp(void) {
    return has_room_for_unauthenticated() ||
           monotonic_ns() - TAILQ_FIRST(&unauthenticated)->opened_ns >= MS(HELLO_GRACE_MS);
}
