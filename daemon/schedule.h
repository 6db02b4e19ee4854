/*
 * Who gets a chip, and when. All work on a chip is a task in its queue. Tasks run in order and in
 * short slices; one that needs the bus waits while another task or another client's lock holds it.
 */
#ifndef DAEMON_SCHEDULE_H
#define DAEMON_SCHEDULE_H

#include "daemon/host.h"
#include "lib/chip/clock.h"

/* What a task may do to its chip. */
enum access {
    ACCESS_CHANGE,
    /* It reports no program or erase, so it succeeds even if the database refuses a commit. */
    ACCESS_READ,
    /* It uses no bus cycle either, so it also runs while a direct client is stopped in a call. */
    ACCESS_INSPECT,
};

struct task {
    TAILQ_ENTRY(task) link;
    struct host *host;
    struct connection *connection; /* NULL for the daemon's own */
    /* Runs with the chip in hand. It returns STATUS_PENDING, or its result with `error` set. */
    vnor_status (*step)(struct task *task, const struct device *device, struct run_budget *budget);
    /* Asks for an early end; false if the task can simply be dropped. Optional. */
    bool (*wind_up)(struct task *task);
    /* The task has left the queue, and what it did is committed. */
    void (*finish)(struct task *task);
    enum access access;
    bool needs_bus;
    bool keeps_bus; /* between steps; a task that gives it up after holding it goes to the back */
    bool is_open_ended; /* how long it holds the bus is up to its client */

    vnor_status status;
    struct error error;
    bool is_queued, has_started;
    bool has_written; /* a batch that is dropped now leaves the chip in the middle of its work */
    bool has_moved;   /* set by each step, for its owner to clear */
    uint64_t wake_ns; /* the device time at which it goes on, or may be said to be over */
};

void schedule_submit(struct task *task);
/* Ends a task early, with `why` unless it winds up by itself. */
void schedule_cancel(struct task *task, const struct error *why);
/* Cancels all tasks, and runs them until they are gone. For a chip that is no longer shared. */
void schedule_drain(struct host *host, const struct error *why);
/* Ends the tasks that have begun, since the chip is now another. */
void schedule_cancel_started(struct host *host, const struct error *why);
/* Does what can be done on a chip now, and sets its timer for the rest. */
void schedule_run(struct host *host);
void schedule_run_within(struct host *host, uint64_t delay_ns);
/* Moves a client's task to the front. NULL if it has none that is yet to start. */
struct task *schedule_put_first(struct host *host, uint32_t client);
/* The client that a pending task is waiting for, or NULL. With `anyone`, also one whose
 * operation is running. */
const struct connection *schedule_blocker(const struct task *task, bool anyone);

#endif
