/*
 * The daemon's side of the direct path, on which clients run a chip's bus cycles in their own
 * processes. proto/shared_state.h describes the memory that they share with the daemon.
 *
 * This is the only header of the folder that others include. All of its functions but
 * direct_attach() also accept a chip that has no direct clients.
 */
#ifndef DAEMON_CHIPS_DIRECT_DIRECT_H
#define DAEMON_CHIPS_DIRECT_DIRECT_H

#include "daemon/chips/session.h"
#include "proto/wire.h"

struct shared_state;

/* This tracks a direct client's call that the daemon is waiting for. */
struct stall {
    uint64_t since_ns;   /* the host's time when the wait began */
    uint64_t checked_ns; /* the host's time when the client was last looked at */
    uint64_t alive_ns;   /* the host's time when the call was last known not to be abandoned */
    uint64_t device_ns;  /* the device time that the call had reached at the last look */
    uint32_t client;
};

/* Each instance has one of these, whose fields are private to this folder. */
struct direct_path {
    struct shared_state *shared; /* NULL until a client attaches, and after direct_end() */
    uint64_t generation;
    LIST_HEAD(, handle) attached;
    int shared_file;
    int scratch_files[2]; /* a scratch chip's cells and metadata */
    bool has_scratch_files;
    bool holds_spinlock;
    uint32_t seized_from;  /* the client from whose call the spinlock was seized, or 0 */
    uint32_t events_taken; /* how many of the shared state's events have been logged */
    struct stall stall;
};

/* ---- liveness_futex.c ---- */

/* Turns the direct path on, or logs why the kernel does not allow it. Call it on the main thread.
 */
void direct_enable(void);
bool direct_is_enabled(void);

/* ---- attach.c ---- */

/* Fails unless a client's `layout` shows that it was built from the daemon's own sources. */
vnor_status direct_check_layout(uint64_t layout, struct error *error);
/* Attaches a handle, and gives the descriptors that its client must map and the generation of the
 * shared state. The caller sets the descriptors to -1 first, and closes those that are not -1
 * afterwards, even on failure. Only a task may call this. */
vnor_status direct_attach(struct handle *handle, int descriptors[WIRE_ATTACH_DESCRIPTORS],
                          uint64_t *generation, struct error *error);
/* Detaches a handle. A client without an attached handle counts as dead if it has the spinlock. */
void direct_detach(struct handle *handle);
void direct_detach_all(struct instance *instance);
/* Discards the shared state without reading it. Clients see that, and attach again. */
void direct_end(struct instance *instance);
/* Call this before a scratch chip's memory is released. */
void direct_close_scratch_files(struct instance *instance);
/* Returns the client whose spinlock the daemon is waiting for, or NULL. */
struct client *direct_blocker(const struct instance *instance);

static inline bool direct_is_in_use(const struct direct_path *direct) {
    return direct->shared != NULL;
}

/* ---- spinlock.c ---- */

/*
 * Tries to take the spinlock, and with it brings `instance->chip` up to date. Returns false if a
 * client is inside a call. No new call can start after that, so a later attempt will succeed.
 *
 * If the spinlock's holder will never end its call, the daemon takes over from where that stopped.
 * If the shared state is garbage, the chip's power is cycled. Both end the shared state.
 */
bool direct_acquire(struct instance *instance);
/* Publishes `instance->chip` and the bus owner, and releases the spinlock unless the daemon owns
 * the bus. */
void direct_release(struct instance *instance);
/* Call this after a failure to acquire the instance. Once tasks have waited for 50 ms, it calls
 * `inspect` with `instance->chip` as the blocking client has it just now. Whatever `inspect`
 * changes in `instance->chip` is thrown away. */
void direct_inspect_if_stalled(struct instance *instance,
                               void (*inspect)(struct instance *instance));

/* ---- eviction.c ---- */

/* Call this after a failure to acquire the instance. It evicts a client whose call has stood still
 * for two seconds, unless its process is stopped or no task is waiting. */
void direct_evict_if_abandoned(struct instance *instance);

#endif
