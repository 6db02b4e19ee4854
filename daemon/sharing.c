#include "daemon/sharing.h"

#include "daemon/connection.h"
#include "daemon/handover.h"
#include "daemon/log.h"
#include "daemon/pulse.h"
#include "daemon/schedule.h"
#include "lib/chip/handover.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { LOCK_TRIES = 200 }; /* about as long as a running client's call */

/* NULL, with errno set, on failure. */
static struct live *map_new_live(int file) {
    if (file < 0 || ftruncate(file, sizeof(struct live)) != 0 ||
        fcntl(file, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) != 0)
        return NULL;
    void *live = mmap(NULL, sizeof(struct live), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    return live == MAP_FAILED ? NULL : live;
}

static void take_lock(struct host *host) {
    host->live->cycle_lock = LIVE_DAEMON;
    host->has_cycle_lock = true;
}

static vnor_status create_live(struct host *host, struct error *error) {
    static uint64_t last_generation;
    int file = memfd_create("vnor-live", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    struct live *live = map_new_live(file);
    if (!live) {
        fail(error, VNOR_E_LIMIT, "cannot make shared memory: %s", strerror(errno));
        if (file >= 0)
            close(file);
        return error->status;
    }
    if (!host->stored && memory_share_scratch(host->memory, host->scratch_files, error)) {
        munmap(live, sizeof *live);
        close(file);
        return error->status;
    }
    host->live = live;
    host->live_file = file;
    host->events_taken = host->seized_from = 0;
    host->generation = splitmix64(0, ++last_generation) | 1;
    live->generation = host->generation;
    take_lock(host);
    return VNOR_OK;
}

vnor_status sharing_attach(struct handle *handle, int descriptors[WIRE_ATTACH_DESCRIPTORS],
                           struct error *error) {
    struct host *host = handle->host;
    if ((!host->live && create_live(host, error)) ||
        (host->stored &&
         store_share(server.store, host->stored, host->memory, &descriptors[SHARED_CELLS], error)))
        return error->status;
    descriptors[SHARED_LIVE] = fcntl(host->live_file, F_DUPFD_CLOEXEC, 0);
    descriptors[SHARED_PULSE] = fcntl(pulse_descriptor(), F_DUPFD_CLOEXEC, 0);
    for (int i = 0; !host->stored && i < 2; i++)
        descriptors[SHARED_CELLS + i] = fcntl(host->scratch_files[i], F_DUPFD_CLOEXEC, 0);
    for (int i = 0; i < WIRE_ATTACH_DESCRIPTORS; i++)
        if (descriptors[i] < 0)
            return fail(error, VNOR_E_LIMIT, "the daemon has no descriptors left");
    host->live->attached_ns = monotonic_ns();
    if (!handle->is_attached)
        LIST_INSERT_HEAD(&host->attached, handle, of_attached);
    handle->is_attached = true;
    return VNOR_OK;
}

void sharing_detach(struct handle *handle) {
    if (handle->is_attached)
        LIST_REMOVE(handle, of_attached);
    handle->is_attached = false;
}

void sharing_detach_all(struct host *host) {
    while (!LIST_EMPTY(&host->attached))
        sharing_detach(LIST_FIRST(&host->attached));
}

void sharing_end(struct host *host) {
    if (!host->live)
        return;
    host->live->generation = 0;
    munmap(host->live, sizeof *host->live);
    host->live = NULL;
    close(host->live_file);
    if (host->scratch_owner) {
        close(host->scratch_files[0]);
        close(host->scratch_files[1]);
    }
    sharing_detach_all(host);
}

static struct connection *attached_client(const struct host *host, uint32_t number) {
    const struct handle *handle;
    LIST_FOREACH (handle, &host->attached, of_attached)
        if (handle->connection->number == number)
            return handle->connection;
    return NULL;
}

struct connection *sharing_obstacle(const struct host *host) {
    return host->live && host->retry_ns ? attached_client(host, host->live->cycle_lock) : NULL;
}

/* A client leads the real clock by microseconds. Every call would wait out a time beyond that. */
static uint64_t latest_guest_time_ns(const struct host *host) {
    if (!host_has_real_clock(host))
        return NEVER;
    return saturating_add(real_clock_now(&host->clock),
                          clamped_ns(MS(1) * (1 + host->clock.speed)));
}

/* Takes the notes below `count` that have not been taken yet. */
static void take_events(struct host *host, uint32_t count) {
    for (; host->events_taken < count; host->events_taken++) {
        struct chip_event event = host->live->events[host->events_taken];
        if (event.kind > VNOR_EVENT_MISSED && event.kind <= VNOR_EVENT_STARTED &&
            event.cycle <= VNOR_CYCLE_WRITE)
            host->device.listen(host, &event);
    }
}

static uint32_t event_count(const struct live *live) {
    uint32_t count = *(const volatile uint32_t *)&live->event_count;
    atomic_thread_fence(memory_order_acquire);
    return count;
}

/* Takes over the bus state that a call has left, however far it had come. False if it is garbage.
 */
static bool adopt_unfinished(struct host *host) {
    struct chip copy = host->live->chip;
    chip_repair(&copy, &host->chip);
    return chip_adopt(&host->chip, &copy, latest_guest_time_ns(host));
}

/* Each call ends by copying the counters, so garbage in either place shows. */
static bool counters_agree(const struct host *host) {
    return !memcmp(&host->live->chip.bus.counters, metadata_counters(host->memory->metadata.bytes),
                   sizeof(struct chip_counters));
}

/* Takes over what clients have done. False if it is garbage. */
static bool take_news(struct host *host, bool is_call_unfinished) {
    const struct live *live = host->live;
    uint32_t count = event_count(live);
    if (live->generation != host->generation || count > LIVE_EVENTS)
        return false;
    bool is_sound = is_call_unfinished
                        ? adopt_unfinished(host)
                        : counters_agree(host) &&
                              chip_adopt(&host->chip, &live->chip, latest_guest_time_ns(host));
    if (is_sound)
        take_events(host, count);
    return is_sound;
}

/* Nobody can tell what the attached clients have done since the last slice. */
static void discard_garbage(struct host *host) {
    log_line(LOG_WARNING, "%s: the shared state has been overwritten, so its power is cycled",
             host->name);
    struct handle *handle;
    LIST_FOREACH (handle, &host->attached, of_attached)
        handle->loss = VNOR_E_POWER;
    sharing_end(host);
    handover_cycle_power(host);
}

/* The others attach anew, to a live state that this client cannot reach. */
static void end_unfinished_call(struct host *host, uint32_t client) {
    if (host->live->call_writes)
        handover_abandon(host, client);
    sharing_end(host);
}

/* A client that meets work for the daemon in the middle of a call keeps the lock as it asks, so
 * that nobody comes between. Its request goes first; a daemon that is stopping will not read it. */
static bool accept_handover(struct host *host, uint32_t owner) {
    if (!owner || host->live->handover != owner || !attached_client(host, owner))
        return false;
    struct task *rest = schedule_put_first(host, owner);
    if (rest && host->live->call_writes)
        rest->has_written = rest->needs_bus = true;
    return rest || server.is_stopping;
}

/* Returns 0, or who has the lock instead. */
static uint32_t try_lock(struct host *host) {
    struct live *live = host->live;
    if (host->has_cycle_lock || accept_handover(host, live->cycle_lock)) {
        take_lock(host);
        return 0;
    }
    uint32_t owner = 0;
    for (int tries = 0; tries < LOCK_TRIES && !host->has_cycle_lock; tries++) {
        owner = 0;
        host->has_cycle_lock =
            atomic_compare_exchange_strong(&live->cycle_lock, &owner, LIVE_DAEMON);
    }
    return owner;
}

/* A client that has gone will never end its call. Nor will one that is waiting for a reply, for it
 * must have left that call by longjmp(). */
static bool may_end_its_call(const struct host *host, uint32_t owner) {
    const struct connection *client = attached_client(host, owner);
    return client && !client->is_calling && host->live->generation == host->generation;
}

bool sharing_seize(struct host *host, uint32_t client) {
    uint32_t owner = client;
    if (!atomic_compare_exchange_strong(&host->live->cycle_lock, &owner, LIVE_DAEMON))
        return false;
    host->has_cycle_lock = true;
    host->seized_from = client;
    return true;
}

bool sharing_enter(struct host *host) {
    struct live *live = host->live;
    if (!live)
        return true;
    live->gate = LIVE_DAEMON;
    uint32_t owner = try_lock(host);
    if (owner && (may_end_its_call(host, owner) || !sharing_seize(host, owner)))
        return false;
    if (!take_news(host, host->seized_from != 0))
        discard_garbage(host);
    else if (host->seized_from)
        end_unfinished_call(host, host->seized_from);
    return true;
}

void sharing_inspect(struct host *host, void (*inspect)(struct host *host)) {
    const struct live *live = host->live;
    uint32_t count = min_u64(event_count(live), LIVE_EVENTS);
    /* The client may still add further status reads to its last note. */
    take_events(host,
                count && live->events[count - 1].kind == VNOR_EVENT_STATUS ? count - 1 : count);

    struct chip own = host->chip;
    adopt_unfinished(host);
    memory_enter(host->memory);
    inspect(host);
    host->chip = own;
    if (!memory_leave()) {
        struct error problem;
        fail(&problem, VNOR_E_STORAGE, "its files have been cut short, or the disk has failed");
        host_break(host, &problem);
    }
}

void sharing_leave(struct host *host) {
    if (LIST_EMPTY(&host->attached))
        sharing_end(host);
    struct live *live = host->live;
    if (!live)
        return;
    live->chip = host->chip;
    live->clock = host->clock;
    live->event_filter = host->journal.event_filter;
    live->event_count = host->events_taken = 0;
    live->call_writes = false;
    live->doorbell_rung = false;
    live->handover = 0;
    /* A client must not see an erase finish before the database has it. */
    if (host->bus_task || host->is_unsaved || host->abandoned_by)
        live->gate = LIVE_DAEMON;
    else
        live->gate = host->bus_locker ? host->bus_locker->number : 0;
    /* A task that holds the bus has no time-out, and may have no way back; nor has a recovery. So
     * no client that is already past the gate may get the lock, and be stopped with it. */
    host->has_cycle_lock = host->bus_task || host->abandoned_by;
    if (!host->has_cycle_lock)
        live->cycle_lock = 0;
}
