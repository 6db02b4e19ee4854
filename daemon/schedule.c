#include "daemon/schedule.h"

#include "daemon/connection.h"
#include "daemon/eviction.h"
#include "daemon/handover.h"
#include "daemon/sharing.h"
#include "daemon/visit.h"

#include <string.h>

enum {
    SLICE_BUDGET = 2400,     /* some 30 us of work */
    SPIN_NS = US(2),         /* a wait for the real clock that is not worth a timer */
    FIRST_RETRY_NS = US(50), /* for the cycle lock */
    LONGEST_RETRY_NS = MS(10),
    IDLE_RETRY_NS = MS(500),
    INSPECT_AFTER_NS = MS(50), /* a client that is running ends its call sooner than this */
};

/* ---- One slice ---- */

/* The device time up to which work may go. */
static uint64_t time_limit(const struct host *host) {
    return host_has_real_clock(host) && !server.is_stopping ? real_clock_now(&host->clock) : NEVER;
}

static bool may_run(const struct host *host, const struct task *task) {
    if (task->status != STATUS_PENDING)
        return false;
    if (!task->needs_bus || host->bus_task == task)
        return true;
    return !host->bus_task && !host->abandoned_by &&
           (!host->bus_locker || host->bus_locker == task->connection);
}

static void run_step(struct host *host, struct task *task, uint64_t limit_ns) {
    struct run_budget budget = {.limit_ns = limit_ns, .cycles = SLICE_BUDGET, .wake_ns = NEVER};
    uint64_t before_ns = chip_now(&host->chip);
    bool had_bus = host->bus_task == task;
    host->device.client = task->connection ? task->connection->number : 0;
    host->device.event_filter = host->journal.event_filter;
    host->device.owns_bus = false;
    handover_check_sender(host);
    task->has_started = task->has_moved = true;
    task->status = task->step(task, &host->device, &budget);

    if (task->status == STATUS_PENDING)
        task->wake_ns = budget.wake_ns;
    else /* Nothing ends early: a task that has run ahead of the real clock waits for it. */
        task->wake_ns = chip_now(&host->chip) > before_ns ? chip_now(&host->chip) : 0;
    if (task->status == STATUS_PENDING && task->needs_bus && task->keeps_bus) {
        host->bus_task = task;
    } else if (had_bus) {
        host->bus_task = NULL;
        TAILQ_REMOVE(&host->tasks, task, link);
        TAILQ_INSERT_TAIL(&host->tasks, task, link);
    }
}

/* On the real clock the task that holds the bus moves device time, exactly as it would on the
 * virtual one, however late the timer is. Only once it has caught up does time run on by itself. */
static void catch_up(struct host *host, uint64_t limit_ns) {
    struct task *holder = host->bus_task;
    if (holder)
        run_step(host, holder, limit_ns);
    host->device.client = 0;
    bool time_runs_on =
        limit_ns != NEVER && (!host->bus_task || host->bus_task->wake_ns > limit_ns);
    chip_advance(&host->device, time_runs_on ? limit_ns : chip_now(&host->chip));
    handover_settle(host, limit_ns);
}

/* Gives each task that may run one step. Returns whether any is over. */
static bool run_tasks(struct host *host) {
    uint64_t limit_ns = time_limit(host);
    struct task *stepped = host->bus_task, *task;
    catch_up(host, limit_ns);
    bool owes_reply = false;
    TAILQ_FOREACH (task, &host->tasks, link) {
        if (task != stepped && may_run(host, task))
            run_step(host, task, limit_ns);
        owes_reply |= task->status != STATUS_PENDING;
    }
    return owes_reply;
}

static void end_task(struct task *task, const struct error *why) {
    task->error = *why;
    task->status = why->status;
    task->wake_ns = 0;
    if (task->host->bus_task == task)
        task->host->bus_task = NULL;
}

/* No reply may tell of work that the database lacks; nor may a run go on unrecorded. */
static void fail_uncommitted(struct host *host, const struct error *why) {
    struct task *task;
    TAILQ_FOREACH (task, &host->tasks, link)
        if (task->has_started && task->access == ACCESS_CHANGE &&
            (task->status != STATUS_PENDING || !task->connection))
            end_task(task, why);
}

/* False if a client is inside a call. */
static bool run_slice(struct host *host) {
    struct error error;
    if (!visit_begin(host))
        return false;
    struct disturbances before = host->chip.disturbances;
    bool owes_reply = run_tasks(host);
    host->is_stirred = memcmp(&before, &host->chip.disturbances, sizeof before) != 0;
    if (visit_end(host, owes_reply, &error))
        fail_uncommitted(host, &error);
    return true;
}

static void run_inspections(struct host *host) {
    struct task *task;
    TAILQ_FOREACH (task, &host->tasks, link)
        if (task->access == ACCESS_INSPECT && may_run(host, task))
            run_step(host, task, NEVER);
}

/* A direct client is inside a call, and may be stopped there. */
static void work_around_client(struct host *host) {
    uint64_t now_ns = monotonic_ns();
    if (!host->retry_ns)
        host->stall.since_ns = now_ns;
    if (!TAILQ_EMPTY(&host->tasks) && now_ns - host->stall.since_ns >= INSPECT_AFTER_NS)
        sharing_inspect(host, run_inspections);
}

/* ---- Between slices ---- */

static bool time_has_come(const struct host *host, uint64_t device_ns) {
    if (!host_has_real_clock(host) || server.is_stopping)
        return true;
    uint64_t wait_ns;
    while ((wait_ns = real_clock_wait_ns(&host->clock, device_ns)) && wait_ns < SPIN_NS)
        continue;
    return !wait_ns;
}

/* A finish() may do anything to the queue, so those that are over leave it first. */
static void finish_tasks(struct host *host) {
    struct task_queue over = TAILQ_HEAD_INITIALIZER(over);
    for (struct task *task = TAILQ_FIRST(&host->tasks), *next; task; task = next) {
        next = TAILQ_NEXT(task, link);
        if (host->problem.status)
            end_task(task, &host->problem);
        if (task->status == STATUS_PENDING ||
            (task->wake_ns && !time_has_come(host, task->wake_ns)))
            continue;
        TAILQ_REMOVE(&host->tasks, task, link);
        TAILQ_INSERT_TAIL(&over, task, link);
        task->is_queued = false;
        host->is_stirred = true;
    }
    for (struct task *task = TAILQ_FIRST(&over), *next; task; task = next) {
        next = TAILQ_NEXT(task, link);
        task->finish(task);
    }
}

/* The device time at which there is more to do; NEVER if that is up to the clients. */
static uint64_t next_wake_ns(const struct host *host) {
    uint64_t wake_ns = host_has_real_clock(host) ? chip_next_deadline(&host->chip) : NEVER;
    /* The task that holds the bus says itself when it needs the end of a program. */
    if (host->bus_task && host->chip.due_ns[DUE_PROGRAM] == wake_ns)
        wake_ns = NEVER;
    const struct task *task;
    TAILQ_FOREACH (task, &host->tasks, link)
        if (task->status != STATUS_PENDING || may_run(host, task))
            wake_ns = min_u64(wake_ns, task->wake_ns);
    return wake_ns;
}

/* On the host's clock; it may be NEVER. */
static uint64_t time_to_wait(const struct host *host) {
    if (host->problem.status)
        return NEVER;
    if (host->retry_ns)
        return host->retry_ns;
    if (host->is_stirred && !TAILQ_EMPTY(&host->tasks))
        return 0;
    uint64_t wake_ns = next_wake_ns(host);
    if (wake_ns == NEVER)
        return NEVER;
    return host_has_real_clock(host) ? real_clock_wait_ns(&host->clock, wake_ns) : 0;
}

static uint64_t next_retry_ns(const struct host *host) {
    uint64_t longest_ns = TAILQ_EMPTY(&host->tasks) ? IDLE_RETRY_NS : LONGEST_RETRY_NS;
    return min_u64(max_u64(2 * host->retry_ns, FIRST_RETRY_NS), longest_ns);
}

void schedule_run(struct host *host) {
    if (host->is_frozen)
        return;
    host_retain(host);
    bool is_blocked = !host->problem.status && !run_slice(host);
    if (is_blocked && host->live)
        work_around_client(host);
    host->retry_ns = is_blocked ? next_retry_ns(host) : 0;
    finish_tasks(host);
    uint64_t wait_ns = time_to_wait(host);
    if (wait_ns == NEVER)
        event_del(&host->timer);
    else
        timer_set(&host->timer, wait_ns);
    if (is_blocked)
        eviction_consider(host);
    host_release(host);
}

void schedule_run_within(struct host *host, uint64_t delay_ns) {
    timer_set(&host->timer, min_u64(delay_ns, time_to_wait(host)));
}

/* ---- The queue ---- */

void schedule_submit(struct task *task) {
    task->status = STATUS_PENDING;
    task->is_queued = true;
    task->has_started = task->has_written = false;
    task->wake_ns = 0;
    TAILQ_INSERT_TAIL(&task->host->tasks, task, link);
    schedule_run(task->host);
}

static void cancel(struct task *task, const struct error *why) {
    if (task->status != STATUS_PENDING) {
        task->wake_ns = 0;
    } else if (!task->has_started || !task->wind_up || !task->wind_up(task)) {
        if (task->has_written)
            handover_abandon(task->host, task->connection->number);
        end_task(task, why);
    }
}

void schedule_cancel(struct task *task, const struct error *why) {
    cancel(task, why);
    schedule_run(task->host);
}

void schedule_drain(struct host *host, const struct error *why) {
    struct task *task;
    TAILQ_FOREACH (task, &host->tasks, link)
        cancel(task, why);
    while (!TAILQ_EMPTY(&host->tasks))
        schedule_run(host);
}

void schedule_cancel_started(struct host *host, const struct error *why) {
    struct task *task;
    TAILQ_FOREACH (task, &host->tasks, link) {
        task->wake_ns = 0;
        if (task->has_started && task->status == STATUS_PENDING)
            end_task(task, why);
    }
}

struct task *schedule_put_first(struct host *host, uint32_t client) {
    struct task *task;
    TAILQ_FOREACH (task, &host->tasks, link) {
        if (task->connection && task->connection->number == client && !task->has_started) {
            TAILQ_REMOVE(&host->tasks, task, link);
            TAILQ_INSERT_HEAD(&host->tasks, task, link);
            return task;
        }
    }
    return NULL;
}

const struct connection *schedule_blocker(const struct task *task, bool anyone) {
    const struct host *host = task->host;
    const struct task *holder = host->bus_task;
    if (holder == task)
        return NULL;
    if (host->retry_ns || !task->needs_bus)
        return sharing_obstacle(host);
    if (host->bus_locker && host->bus_locker != task->connection)
        return host->bus_locker;
    return holder && (anyone || holder->is_open_ended) ? holder->connection : NULL;
}
