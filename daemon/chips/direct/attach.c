/* The life of a chip's shared state, from the first client's attach until the last has gone. */
#include "daemon/base/log.h"
#include "daemon/chips/direct/private.h"
#include "lib/base/splitmix.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* A client that is refused the direct path silently uses the socket instead, so the log says why it
 * is slower. Every client would meet the same cause, which is therefore logged only when it
 * changes. */
static vnor_status log_fallback(const struct error *why) {
    static struct error last;
    if (strcmp(last.text, why->text) != 0)
        log_line(LOG_WARNING, "a client gets no direct path: %s", why->text);
    last = *why;
    return why->status;
}

vnor_status direct_check_layout(uint64_t layout, struct error *error) {
    if (layout == shared_state_layout())
        return VNOR_OK;
    fail(error, VNOR_E_UNSUPPORTED, "its libvnor and this daemon are built from different sources");
    return log_fallback(error);
}

/* Sizes, seals and maps a new memory file. Returns NULL and sets errno on failure. */
static struct shared_state *map_shared_state(int file) {
    if (file < 0 || ftruncate(file, sizeof(struct shared_state)) != 0 ||
        fcntl(file, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) != 0)
        return NULL;
    void *shared =
        mmap(NULL, sizeof(struct shared_state), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    return shared == MAP_FAILED ? NULL : shared;
}

static vnor_status create_shared_state(struct instance *instance, struct error *error) {
    static uint64_t last_generation;
    int file = memfd_create("vnor-shared-state", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    struct shared_state *shared = map_shared_state(file);
    if (!shared) {
        fail(error, VNOR_E_LIMIT, "cannot make shared memory: %s", strerror(errno));
        if (file >= 0)
            close(file);
        return error->status;
    }
    if (!instance->storage.stored && !instance->direct.has_scratch_files &&
        memory_share_scratch(instance->storage.memory, instance->direct.scratch_files, error)) {
        munmap(shared, sizeof *shared);
        close(file);
        return error->status;
    }
    instance->direct.has_scratch_files = !instance->storage.stored;
    instance->direct.shared = shared;
    instance->direct.shared_file = file;
    instance->direct.events_taken = instance->direct.seized_from = 0;
    instance->direct.generation = splitmix64(0, ++last_generation) | 1;
    shared->generation = instance->direct.generation;
    /* The instance is acquired, so the daemon starts out with the spinlock. */
    shared->spinlock = DAEMON_NUMBER;
    instance->direct.holds_spinlock = true;
    return VNOR_OK;
}

static vnor_status attach(struct handle *handle, int descriptors[WIRE_ATTACH_DESCRIPTORS],
                          struct error *error) {
    struct instance *instance = handle->instance;
    if ((!instance->direct.shared && create_shared_state(instance, error)) ||
        (instance->storage.stored &&
         store_share(chip_store, instance->storage.stored, instance->storage.memory,
                     &descriptors[FD_CELLS], error)))
        return error->status;
    descriptors[FD_SHARED_STATE] = fcntl(instance->direct.shared_file, F_DUPFD_CLOEXEC, 0);
    descriptors[FD_LIVENESS_FUTEX] = fcntl(liveness_futex_descriptor(), F_DUPFD_CLOEXEC, 0);
    for (int i = 0; !instance->storage.stored && i < 2; i++)
        descriptors[FD_CELLS + i] = fcntl(instance->direct.scratch_files[i], F_DUPFD_CLOEXEC, 0);
    for (int i = 0; i < WIRE_ATTACH_DESCRIPTORS; i++)
        if (descriptors[i] < 0)
            return fail(error, VNOR_E_LIMIT, "the daemon has no descriptors left");
    instance->direct.shared->attached_ns = monotonic_ns();
    if (!handle->is_attached)
        LIST_INSERT_HEAD(&instance->direct.attached, handle, of_attached);
    handle->is_attached = true;
    return VNOR_OK;
}

vnor_status direct_attach(struct handle *handle, int descriptors[WIRE_ATTACH_DESCRIPTORS],
                          uint64_t *generation, struct error *error) {
    assert(handle->client->may_attach);
    if (attach(handle, descriptors, error))
        return log_fallback(error);
    *generation = handle->instance->direct.generation;
    return VNOR_OK;
}

void direct_detach(struct handle *handle) {
    if (handle->is_attached)
        LIST_REMOVE(handle, of_attached);
    handle->is_attached = false;
}

void direct_detach_all(struct instance *instance) {
    while (!LIST_EMPTY(&instance->direct.attached))
        direct_detach(LIST_FIRST(&instance->direct.attached));
}

void direct_close_scratch_files(struct instance *instance) {
    for (int i = 0; instance->direct.has_scratch_files && i < 2; i++)
        close(instance->direct.scratch_files[i]);
    instance->direct.has_scratch_files = false;
}

void direct_end(struct instance *instance) {
    if (!instance->direct.shared)
        return;
    instance->direct.shared->generation = 0;
    munmap(instance->direct.shared, sizeof *instance->direct.shared);
    instance->direct.shared = NULL;
    close(instance->direct.shared_file);
    /* Sharing a scratch chip anew copies all of it, which a sweep cannot afford for each check. */
    if (!instance->recorder.replayed || instance->direct.seized_from)
        direct_close_scratch_files(instance);
    direct_detach_all(instance);
}

struct client *direct_attached_client(const struct instance *instance, uint32_t number) {
    const struct handle *handle;
    LIST_FOREACH (handle, &instance->direct.attached, of_attached)
        if (handle->client->number == number)
            return handle->client;
    return NULL;
}

struct client *direct_blocker(const struct instance *instance) {
    if (!instance->direct.shared || !instance->queue.retry_ns)
        return NULL;
    return direct_attached_client(instance, instance->direct.shared->spinlock);
}
