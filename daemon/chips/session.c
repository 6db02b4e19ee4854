#include "daemon/chips/session.h"

#include "daemon/base/budget.h"
#include "daemon/base/limits.h"
#include "daemon/chips/client.h"
#include "daemon/chips/lifecycle.h"
#include "daemon/chips/scheduler.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static vnor_status find_free_index(struct session *session, struct error *error) {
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

vnor_status session_make_room(struct client *client, struct error *error) {
    struct session *session = &client->session;
    if (!session->reserved && !(session->reserved = malloc(sizeof *session->reserved)))
        return no_memory(error);
    return find_free_index(session, error);
}

vnor_status session_open(struct client *client, struct instance *instance, uint32_t *number,
                         struct error *error) {
    struct session *session = &client->session;
    if (session_make_room(client, error))
        return error->status;
    struct handle *handle = session->reserved;
    session->reserved = NULL;
    *handle = (struct handle){.instance = instance_ref(instance), .client = client};
    LIST_INSERT_HEAD(&instance->users.handles, handle, of_instance);
    instance->users.opens++;
    session->handles[session->first_free] = handle;
    *number = ++session->first_free;
    return VNOR_OK;
}

struct handle *session_handle(const struct client *client, uint32_t number) {
    const struct session *session = &client->session;
    return number - 1 < session->capacity ? session->handles[number - 1] : NULL;
}

static bool has_open(const struct client *client, const struct instance *instance) {
    const struct handle *handle;
    LIST_FOREACH (handle, &instance->users.handles, of_instance)
        if (handle->client == client)
            return true;
    return false;
}

static void unlink_handle(struct handle *handle) {
    direct_detach(handle);
    LIST_REMOVE(handle, of_instance);
}

static void free_handle(struct handle *handle) {
    instance_unref(handle->instance);
    free(handle);
}

void session_close(struct client *client, uint32_t number) {
    struct session *session = &client->session;
    struct handle *handle = session_handle(client, number);
    assert(handle);
    struct instance *instance = handle->instance;
    session->handles[number - 1] = NULL;
    session->first_free = min_u64(session->first_free, number - 1);
    unlink_handle(handle);
    if (instance->bus.locker == client && !has_open(client, instance))
        ownership_abandon_lock(&instance->bus);
    scheduler_run(instance);
    free_handle(handle);
}

static void leave_instance(struct handle *handle) {
    struct instance *instance = handle->instance;
    unlink_handle(handle);
    if (instance->bus.locker == handle->client)
        ownership_abandon_lock(&instance->bus);
    instance->users.has_lost_client = true;
}

/* The handles go in two passes, so that each instance runs one slice, however often the client had
 * opened it. */
void session_end(struct client *client) {
    struct session *session = &client->session;
    for (struct instance *instance; (instance = LIST_FIRST(&session->scratch_chips));)
        lifecycle_remove(instance);
    recordings_delete_all_of(client);
    for (uint32_t i = 0; i < session->capacity; i++)
        if (session->handles[i])
            leave_instance(session->handles[i]);
    for (uint32_t i = 0; i < session->capacity; i++) {
        struct handle *handle = session->handles[i];
        if (!handle)
            continue;
        if (handle->instance->users.has_lost_client)
            scheduler_run(handle->instance);
        handle->instance->users.has_lost_client = false;
        free_handle(handle);
    }
    free(session->handles);
    free(session->reserved);
    *session = (struct session){0};
}
