/* A hosted chip: the model's state, its memory, and all that the daemon keeps around them. */
#ifndef DAEMON_HOST_H
#define DAEMON_HOST_H

#include "daemon/journal.h"
#include "daemon/server.h"
#include "daemon/shelf.h"

#include <sys/queue.h>

struct connection;
struct endurance;
struct task;

/* A connection's use of a chip. */
struct handle {
    LIST_ENTRY(handle) of_host, of_attached;
    struct host *host;
    struct connection *connection;
    bool is_attached; /* to the host's present live state */
    vnor_status loss; /* how its client's work was lost, until the client has been told */
};

/* A direct client's call that the daemon is waiting for. See eviction.h. The times are the host's.
 */
struct stall {
    uint64_t since_ns;   /* when the wait began */
    uint64_t checked_ns; /* when the client was last looked at */
    uint64_t alive_ns;   /* when the call was last known not to be abandoned */
    uint64_t device_ns;  /* how far it had come by then */
    uint32_t client;
};

TAILQ_HEAD(task_queue, task);

struct host {
    char name[MAX_NAME + 1];
    LIST_ENTRY(host) in_registry, in_bucket;
    unsigned references;
    /* While its status is not VNOR_OK the chip cannot be used: it is broken, or deleted. */
    struct error problem;
    bool is_deleted;
    bool has_lost_data; /* It broke while in use, so every sync fails until it is restored or
                           deleted. */

    struct chip chip; /* the true one, whatever the live state says */
    struct device device;
    struct wear_history history;
    struct real_clock clock;
    struct journal journal;
    struct shelf shelf;
    struct endurance *endurance; /* the last run */
    bool endurance_is_running;
    LIST_HEAD(, handle) handles;
    bool has_lost_client; /* only inside session_end() */

    /* Keeping it. */
    struct chip_memory *memory;
    uint8_t metadata_header[METADATA_COUNTERS_OFFSET];
    struct stored_chip *stored;       /* NULL for a scratch chip... */
    struct connection *scratch_owner; /* ...which has this */
    LIST_ENTRY(host) of_scratch_owner;
    uint64_t saved_ns;        /* when it was last committed */
    bool is_unsaved;          /* the database lags behind */
    bool is_unsynced;         /* the disk may lag behind */
    uint64_t operations_seen; /* by the last visit */
    struct host *next_to_sync;

    /* See schedule.h. */
    struct task_queue tasks;
    struct task *bus_task;         /* the task that holds the bus... */
    struct connection *bus_locker; /* ...and the client whose lock it is under, if any */
    struct event timer;
    uint64_t retry_ns; /* how long to wait before trying the cycle lock again */
    bool is_stirred;   /* the last run has done what a waiting task must see */
    bool is_frozen;    /* the worker is replacing or deleting it */

    /* See handover.h. A client's number is 0 for none. */
    uint32_t unlocked_by;         /* it has unlocked the bus since the last slice */
    uint32_t abandoned_by;        /* the chip has yet to be brought back to Read mode after it */
    uint64_t left_program_due_ns; /* the end of the last program that an unlock left running */

    /* See sharing.h. */
    struct live *live;
    LIST_HEAD(, handle) attached;
    bool has_cycle_lock;
    uint32_t seized_from;  /* the client from whose call the daemon has taken that lock, or 0 */
    uint32_t events_taken; /* of those in the live state */
    struct stall stall;
    int live_file;
    int scratch_files[2];
    uint64_t generation;
};

/* With one reference, and unusable until host_install(). NULL without memory. */
struct host *host_new(const char *name);
struct host *host_retain(struct host *host);
void host_release(struct host *host);

/* Makes the host this chip, as after power-up, in place of what it was. It takes the memory. */
void host_install(struct host *host, const struct loaded_chip *chip);
/* Marks it deleted, and gives back its memory. */
void host_retire(struct host *host);
void host_break(struct host *host, const struct error *problem);

/* Fails with the chip's problem, if it has one. */
static inline vnor_status host_check(const struct host *host, struct error *error) {
    if (host->problem.status)
        *error = host->problem;
    return host->problem.status;
}

static inline bool host_has_real_clock(const struct host *host) {
    return host->chip.nv.config.clock == VNOR_CLOCK_REAL;
}

/* Whether the chip's settings are known, as they are unless its record is damaged. */
static inline bool host_has_part(const struct host *host) {
    return host->device.part != NULL;
}

/* Writes the counters to the side memory, and mends its header if a client has written over it. */
void host_update_metadata(struct host *host);
/* Commits what has changed. */
vnor_status host_save(struct host *host, struct error *error);
/* All that the chip keeps without power, on the heap; NULL without memory. Inside a task only. */
struct chip_copy *host_copy(const struct host *host);
/* What a scratch chip, or a copy, costs of a budget. */
size_t chip_footprint(const struct chip_config *config);

#endif
