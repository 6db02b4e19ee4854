#include "daemon/session.h"

#include "daemon/budget.h"
#include "daemon/connection.h"
#include "daemon/handover.h"
#include "daemon/limits.h"
#include "daemon/registry.h"
#include "daemon/sharing.h"

#include <stdlib.h>
#include <string.h>

static vnor_status find_place(struct session *session, struct error *error) {
    while (session->first_free < session->capacity && session->handles[session->first_free])
        session->first_free++;
    if (session->first_free < session->capacity)
        return VNOR_OK;
    if (session->capacity == MAX_HANDLES)
        return fail(error, VNOR_E_LIMIT, "a connection has at most %d chips open", MAX_HANDLES);
    uint32_t capacity = min_u64(max_u64(2 * session->capacity, 4), MAX_HANDLES);
    struct handle **handles = realloc(session->handles, capacity * sizeof *handles);
    if (!handles)
        return no_memory(error);
    memset(handles + session->capacity, 0, (capacity - session->capacity) * sizeof *handles);
    session->handles = handles;
    session->capacity = capacity;
    return VNOR_OK;
}

vnor_status session_make_room(struct connection *connection, struct error *error) {
    struct session *session = &connection->session;
    if (!session->spare && !(session->spare = malloc(sizeof *session->spare)))
        return no_memory(error);
    return find_place(session, error);
}

vnor_status session_open(struct connection *connection, struct host *host, uint32_t *number,
                         struct error *error) {
    struct session *session = &connection->session;
    if (session_make_room(connection, error))
        return error->status;
    struct handle *handle = session->spare;
    session->spare = NULL;
    *handle = (struct handle){.host = host_retain(host), .connection = connection};
    LIST_INSERT_HEAD(&host->handles, handle, of_host);
    session->handles[session->first_free] = handle;
    *number = ++session->first_free;
    return VNOR_OK;
}

struct handle *session_handle(const struct connection *connection, uint32_t number) {
    const struct session *session = &connection->session;
    return number - 1 < session->capacity ? session->handles[number - 1] : NULL;
}

static bool has_open(const struct connection *connection, const struct host *host) {
    const struct handle *handle;
    LIST_FOREACH (handle, &host->handles, of_host)
        if (handle->connection == connection)
            return true;
    return false;
}

static void unlink_handle(struct handle *handle) {
    sharing_detach(handle);
    LIST_REMOVE(handle, of_host);
}

static void free_handle(struct handle *handle) {
    host_release(handle->host);
    free(handle);
}

void session_close(struct connection *connection, uint32_t number) {
    struct session *session = &connection->session;
    struct handle *handle = session->handles[number - 1];
    struct host *host = handle->host;
    session->handles[number - 1] = NULL;
    session->first_free = min_u64(session->first_free, number - 1);
    unlink_handle(handle);
    if (host->bus_locker == connection && !has_open(connection, host))
        handover_abandon_lock(host);
    schedule_run(host);
    free_handle(handle);
}

static void depart(struct handle *handle) {
    struct host *host = handle->host;
    unlink_handle(handle);
    if (host->bus_locker == handle->connection)
        handover_abandon_lock(host);
    host->has_lost_client = true;
}

/* In two passes, so that a chip is run once however often the client has opened it. */
void session_end(struct connection *connection) {
    struct session *session = &connection->session;
    for (struct host *host; (host = LIST_FIRST(&session->scratch_chips));)
        registry_remove(host);
    for (uint32_t i = 0; i < session->capacity; i++)
        if (session->handles[i])
            depart(session->handles[i]);
    for (uint32_t i = 0; i < session->capacity; i++) {
        struct handle *handle = session->handles[i];
        if (!handle)
            continue;
        if (handle->host->has_lost_client)
            schedule_run(handle->host);
        handle->host->has_lost_client = false;
        free_handle(handle);
    }
    free(session->handles);
    free(session->spare);
    *session = (struct session){0};
}
