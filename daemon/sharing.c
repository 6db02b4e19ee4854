#include "daemon/sharing.h"

#include "daemon/connection.h"
#include "daemon/log.h"
#include "daemon/pulse.h"
#include "daemon/schedule.h"
#include "lib/waiting.h"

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
        fail(error, VNOR_E_LIMIT, "%s", strerror(errno));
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
    host->generation = mix(0, ++last_generation) | 1;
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
    return later(real_clock_now(&host->clock), clamped_ns(MS(1) * (1 + host->clock.speed)));
}

/* Takes over what clients have done. False if it is garbage. */
static bool take_news(struct host *host) {
    const struct live *live = host->live;
    uint32_t count = *(const volatile uint32_t *)&live->note_count;
    if (live->generation != host->generation || count > LIVE_NOTES ||
        !chip_adopt(&host->chip, &live->chip, latest_guest_time_ns(host)))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        struct note note = live->notes[i];
        if (note.kind > NOTE_MISSED && note.kind <= NOTE_STARTED && note.cycle <= CYCLE_WRITE)
            host->device.listen(host, &note);
    }
    return true;
}

/* Each call ends by copying the counters, so garbage in either place shows. */
static bool counters_agree(const struct host *host) {
    return !memcmp(&host->live->chip.bus.counters, side_counters(host->memory->side.bytes),
                   sizeof(struct chip_counters));
}

/* Nobody can tell how far the last call came, so the chip starts afresh. */
static void cut_and_unshare(struct host *host, const char *why) {
    log_line(LOG_WARNING, "%s: %s, so its power is cycled", host->name, why);
    sharing_end(host);
    uint16_t supply_mv = host->chip.pins.supply_mv;
    host->device.client = 0;
    chip_distrust_program(&host->chip);
    chip_set_supply(&host->device, 0);
    chip_set_supply(&host->device, supply_mv);
    wait_ready(&host->device, &UNHURRIED);
}

/* A client that meets work for the daemon in the middle of a call keeps the lock as it asks, so
 * that nobody comes between. Its request goes first; a daemon that is stopping will not read it. */
static bool accept_handover(struct host *host, uint32_t owner) {
    if (!owner || !attached_client(host, owner))
        return false;
    return schedule_put_first(host, owner) || (server.is_stopping && host->live->handover == owner);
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

bool sharing_enter(struct host *host) {
    struct live *live = host->live;
    if (!live)
        return true;
    live->gate = LIVE_DAEMON;
    uint32_t owner = try_lock(host);
    if (owner && attached_client(host, owner) && live->generation == host->generation)
        return false;
    if ((!owner && !counters_agree(host)) || !take_news(host))
        cut_and_unshare(host, "the shared state has been overwritten");
    else if (owner)
        cut_and_unshare(host, "a client has died inside a call");
    return true;
}

void sharing_leave(struct host *host) {
    if (LIST_EMPTY(&host->attached))
        sharing_end(host);
    struct live *live = host->live;
    if (!live)
        return;
    live->chip = host->chip;
    live->clock = host->clock;
    live->interest = host->journal.interest;
    live->note_count = 0;
    live->doorbell_rung = false;
    live->handover = 0;
    /* A client must not see an erase finish before the database has it. */
    if (host->bus_task || host->is_unsaved)
        live->gate = LIVE_DAEMON;
    else
        live->gate = host->bus_locker ? host->bus_locker->number : 0;
    /* A task that holds the bus has no time-out, and may have no way back. So no client that is
     * already past the gate may get the lock, and be stopped with it. */
    host->has_cycle_lock = host->bus_task != NULL;
    if (!host->has_cycle_lock)
        live->cycle_lock = 0;
}
