#include "daemon/schedule.h"

#include "daemon/connection.h"
#include "daemon/history.h"
#include "daemon/log.h"
#include "daemon/sharing.h"
#include "daemon/sync.h"
#include "lib/waiting.h"

enum {
    SLICE_BUDGET = 2400,     /* some 30 us of work */
    SAVE_EVERY_NS = MS(100), /* while nobody waits for a reply */
    SPIN_NS = US(2),         /* a wait for the real clock that is not worth a timer */
    FIRST_RETRY_NS = US(50), /* for the cycle lock */
    LONGEST_RETRY_NS = MS(10),
    IDLE_RETRY_NS = MS(500),
};

/* The device time up to which work may go. */
static uint64_t time_limit(const struct host *host) {
    return host_has_real_clock(host) && !server.is_stopping ? real_clock_now(&host->clock) : NEVER;
}

static bool may_run(const struct host *host, const struct task *task) {
    if (task->status != STATUS_PENDING)
        return false;
    if (!task->needs_bus || host->bus_task == task)
        return true;
    return !host->bus_task && (!host->bus_locker || host->bus_locker == task->connection);
}

static void run_step(struct host *host, struct task *task, uint64_t limit_ns) {
    struct pace pace = {.limit_ns = limit_ns, .budget = SLICE_BUDGET, .wake_ns = NEVER};
    uint64_t before_ns = chip_now(&host->chip);
    bool had_bus = host->bus_task == task;
    host->device.client = task->connection ? task->connection->number : 0;
    host->device.interest = host->journal.interest;
    task->has_started = true;
    task->status = task->step(task, &host->device, &pace);

    if (task->status == STATUS_PENDING)
        task->wake_ns = pace.wake_ns;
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
    if (limit_ns != NEVER && (!host->bus_task || host->bus_task->wake_ns > limit_ns))
        chip_advance(&host->device, limit_ns);
    else
        chip_advance(&host->device, chip_now(&host->chip));
    if (host->departed)
        chip_abandon(&host->device, host->departed, host->departed_with_lock);
    host->departed = 0;
    host->departed_with_lock = false;
}

/* Gives each task that may run one step. Returns whether a client's task is over. */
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

/* No reply may say that work is done before the database has it; nor may a run go on unrecorded. */
static void commit(struct host *host, bool owes_reply) {
    struct error error;
    if (host->chip.kept_changed) {
        history_update(&host->history, &host->chip);
        host->chip.kept_changed = false;
        host->is_unsaved = true;
        sync_soon(host);
    }
    bool can_wait = !owes_reply && host->endurance_is_running && !host_has_real_clock(host) &&
                    monotonic_ns() - host->saved_ns < SAVE_EVERY_NS;
    if (!host->is_unsaved || can_wait || !host_save(host, &error))
        return;
    log_line(LOG_ERR, "%s", error.text);
    struct task *task;
    TAILQ_FOREACH (task, &host->tasks, link)
        if (task->status == VNOR_OK || (task->has_started && !task->connection))
            end_task(task, &error);
}

/* Takes the chip in hand, does `work` and lets go again. False if a client is inside a call. */
static bool visit(struct host *host, bool (*work)(struct host *host)) {
    uint64_t operations = host->chip.bus.counters.operations;
    bool owes_reply = false;
    host->device.interest = host->journal.interest;
    memory_enter(host->memory);
    bool has_entered = sharing_enter(host);
    if (has_entered) {
        owes_reply = work(host);
        host_update_side(host);
    }
    if (!memory_leave()) {
        struct error problem;
        fail(&problem, VNOR_E_STORAGE, "its files have been cut short, or the disk has failed");
        host_break(host, &problem);
    } else if (has_entered) {
        if (owes_reply || operations != host->chip.bus.counters.operations)
            sync_soon(host);
        commit(host, owes_reply);
        sharing_leave(host);
    }
    return has_entered;
}

static bool time_has_come(const struct host *host, uint64_t device_ns) {
    if (!host_has_real_clock(host) || server.is_stopping)
        return true;
    uint64_t wait_ns;
    while ((wait_ns = real_clock_wait_ns(&host->clock, device_ns)) && wait_ns < SPIN_NS)
        continue;
    return !wait_ns;
}

/* Returns whether any was over. A finish() may do anything to the queue. */
static bool finish_tasks(struct host *host) {
    bool any = false;
    for (struct task *task = TAILQ_FIRST(&host->tasks); task;) {
        if (host->problem.status)
            end_task(task, &host->problem);
        if (task->status == STATUS_PENDING ||
            (task->wake_ns && !time_has_come(host, task->wake_ns))) {
            task = TAILQ_NEXT(task, link);
            continue;
        }
        TAILQ_REMOVE(&host->tasks, task, link);
        task->is_queued = false;
        task->finish(task);
        any = true;
        task = TAILQ_FIRST(&host->tasks);
    }
    return any;
}

/* How long until there is more to do; NEVER if that is up to the clients. */
static uint64_t time_to_wait(const struct host *host) {
    bool is_real = host_has_real_clock(host);
    /* The task that holds the bus says itself when it needs the chip's next event. */
    uint64_t wake_ns = is_real ? chip_next_event(&host->chip) : NEVER;
    if (host->bus_task && host->chip.due_ns[DUE_PROGRAM] == wake_ns)
        wake_ns = NEVER;
    const struct task *task;
    TAILQ_FOREACH (task, &host->tasks, link)
        if (task->status != STATUS_PENDING || may_run(host, task))
            wake_ns = smaller(wake_ns, task->wake_ns);
    if (wake_ns == NEVER)
        return NEVER;
    return is_real ? real_clock_wait_ns(&host->clock, wake_ns) : 0;
}

void schedule_run(struct host *host) {
    if (host->is_frozen)
        return;
    host_retain(host);
    bool has_entered = host->problem.status || visit(host, run_tasks);
    bool any_finished = finish_tasks(host);
    uint64_t wait_ns = host->problem.status ? NEVER : time_to_wait(host);
    if (!has_entered) {
        uint64_t longest_ns = TAILQ_EMPTY(&host->tasks) ? IDLE_RETRY_NS : LONGEST_RETRY_NS;
        wait_ns = host->retry_ns = smaller(larger(2 * host->retry_ns, FIRST_RETRY_NS), longest_ns);
    } else {
        host->retry_ns = 0;
        if (any_finished && !TAILQ_EMPTY(&host->tasks))
            wait_ns = 0; /* another task may have been waiting for just that */
    }
    if (wait_ns == NEVER)
        event_del(&host->timer);
    else
        timer_set(&host->timer, wait_ns);
    host_release(host);
}

void schedule_run_within(struct host *host, uint64_t delay_ns) {
    timer_set(&host->timer, host->retry_ns ? 0 : smaller(delay_ns, time_to_wait(host)));
}

void schedule_submit(struct task *task) {
    task->status = STATUS_PENDING;
    task->is_queued = true;
    task->has_started = false;
    task->wake_ns = 0;
    TAILQ_INSERT_TAIL(&task->host->tasks, task, link);
    schedule_run(task->host);
}

static void cancel(struct task *task, const struct error *why) {
    if (task->status != STATUS_PENDING)
        task->wake_ns = 0;
    else if (!task->has_started || !task->wind_up || !task->wind_up(task))
        end_task(task, why);
}

void schedule_cancel(struct task *task, const struct error *why) {
    struct host *host = host_retain(task->host);
    cancel(task, why);
    schedule_run(host);
    host_release(host);
}

void schedule_cancel_started(struct host *host, const struct error *why) {
    struct task *task;
    TAILQ_FOREACH (task, &host->tasks, link) {
        task->wake_ns = 0;
        if (task->has_started && task->status == STATUS_PENDING)
            end_task(task, why);
    }
}

bool schedule_put_first(struct host *host, uint32_t client) {
    struct task *task;
    TAILQ_FOREACH (task, &host->tasks, link) {
        if (task->connection && task->connection->number == client && !task->has_started) {
            TAILQ_REMOVE(&host->tasks, task, link);
            TAILQ_INSERT_HEAD(&host->tasks, task, link);
            return true;
        }
    }
    return false;
}

const struct connection *schedule_blocker(const struct task *task, bool anyone) {
    const struct host *host = task->host;
    const struct connection *blocker = sharing_lock_owner(host);
    if (task->status != STATUS_PENDING || host->bus_task == task)
        return NULL;
    if (host->retry_ns || !task->needs_bus)
        return blocker;
    if (host->bus_locker && host->bus_locker != task->connection)
        return host->bus_locker;
    return host->bus_task && (anyone || host->bus_task->is_open_ended) ? host->bus_task->connection
                                                                       : NULL;
}

/* ---- The daemon's end ---- */

static bool unshare(struct host *host) {
    sharing_end(host);
    return false;
}

bool schedule_end_sharing(struct host *host, bool by_force) {
    struct handle *handle;
    LIST_FOREACH (handle, &host->handles, of_host)
        handle->is_attached &= !by_force;
    return !host->live || visit(host, unshare);
}

/* What cannot finish, being suspended or hung, is cut. A cut armed for later stays armed. */
static bool finish_or_cut(struct host *host) {
    if (host_has_real_clock(host))
        chip_advance(&host->device, real_clock_now(&host->clock));
    wait_ready(&host->device, &UNHURRIED);
    chip_set_supply(&host->device, 0);
    return false;
}

void schedule_drain(struct host *host) {
    struct error why;
    fail(&why, VNOR_E_CANCELLED, "the daemon is stopping");
    struct task *task;
    TAILQ_FOREACH (task, &host->tasks, link)
        cancel(task, &why);
    while (!TAILQ_EMPTY(&host->tasks))
        schedule_run(host);
    if (!host->problem.status)
        visit(host, finish_or_cut);
}
