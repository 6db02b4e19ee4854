#include "daemon/session.h"

#include "daemon/budget.h"
#include "daemon/connection.h"
#include "daemon/limits.h"
#include "daemon/registry.h"

#include <stdlib.h>
#include <string.h>

vnor_status session_make_room(struct connection *connection, struct error *error) {
    struct session *session = &connection->session;
    while (session->first_free < session->capacity && session->handles[session->first_free])
        session->first_free++;
    if (session->first_free < session->capacity)
        return VNOR_OK;
    if (session->capacity == MAX_HANDLES)
        return fail(error, VNOR_E_LIMIT, "a connection has at most %d chips open", MAX_HANDLES);
    uint32_t capacity = smaller(larger(2 * session->capacity, 4), MAX_HANDLES);
    struct handle **handles = realloc(session->handles, capacity * sizeof *handles);
    if (!handles)
        return no_memory(error);
    memset(handles + session->capacity, 0, (capacity - session->capacity) * sizeof *handles);
    session->handles = handles;
    session->capacity = capacity;
    return VNOR_OK;
}

vnor_status session_open(struct connection *connection, struct host *host, uint32_t *number,
                         struct error *error) {
    if (session_make_room(connection, error))
        return error->status;
    struct handle *handle = malloc(sizeof *handle);
    if (!handle)
        return no_memory(error);
    *handle = (struct handle){.host = host_retain(host), .connection = connection};
    LIST_INSERT_HEAD(&host->handles, handle, of_host);
    connection->session.handles[connection->session.first_free] = handle;
    *number = ++connection->session.first_free;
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

void session_close(struct connection *connection, uint32_t number, bool has_died) {
    struct session *session = &connection->session;
    struct handle *handle = session->handles[number - 1];
    struct host *host = handle->host;
    session->handles[number - 1] = NULL;
    session->first_free = smaller(session->first_free, number - 1);
    LIST_REMOVE(handle, of_host);
    free(handle);

    bool had_lock = host->bus_locker == connection && (has_died || !has_open(connection, host));
    if (had_lock)
        host->bus_locker = NULL;
    if (has_died && !host->departed_with_lock) {
        host->departed = connection->number;
        host->departed_with_lock = had_lock;
    }
    schedule_run(host);
    host_release(host);
}

void session_end(struct connection *connection) {
    struct session *session = &connection->session;
    for (struct host *host; (host = LIST_FIRST(&session->scratch_chips));)
        registry_remove(host);
    for (uint32_t number = 1; number <= session->capacity; number++)
        if (session_handle(connection, number))
            session_close(connection, number, true);
    free(session->handles);
    *session = (struct session){0};
}
