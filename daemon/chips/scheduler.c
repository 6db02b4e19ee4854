#include "daemon/chips/scheduler.h"

#include "daemon/chips/access.h"
#include "daemon/chips/client.h"

#include <assert.h>
#include <string.h>

enum {
    SLICE_BUDGET = 2400,     /* bus cycles for one task, which take some 30 us */
    BUSY_WAIT_NS = US(2),    /* A shorter wait for the real clock is not worth a timer. */
    FIRST_RETRY_NS = US(50), /* The delay between attempts to acquire doubles from here. */
    LONGEST_RETRY_NS = MS(10),
    IDLE_RETRY_NS = MS(500),
};

/* ---- One slice ---- */

/* Returns the device time up to which work may go. */
static uint64_t time_limit(const struct instance *instance) {
    if (!instance_has_real_clock(instance) || event_loop.is_stopping)
        return NEVER;
    return real_clock_now(&instance->clock);
}

static bool may_run(const struct instance *instance, const struct task *task) {
    if (task->status != STATUS_PENDING || instance->queue.is_frozen)
        return false;
    return !task->needs_bus || ownership_admits(&instance->bus, task);
}

static void run_task(struct instance *instance, struct task *task, uint64_t limit_ns) {
    assert(task->is_queued && task->status == STATUS_PENDING);
    task->budget =
        (struct run_budget){.limit_ns = limit_ns, .cycles = SLICE_BUDGET, .wake_ns = NEVER};
    uint64_t before_ns = chip_now(&instance->chip);
    instance->device.client = task->client ? task->client->number : 0;
    instance->device.event_filter = instance->event_log.event_filter;
    instance->device.owns_bus = instance->device.polls_over_socket = false;
    handover_check_sender(instance);
    task->has_started = task->has_progressed = true;
    task->status = task->run(task);

    if (task->status == STATUS_PENDING)
        task->wake_ns = task->budget.wake_ns;
    else if (chip_now(&instance->chip) > before_ns)
        task->wake_ns = chip_now(&instance->chip); /* Its reply waits for the real clock. */
    else
        task->wake_ns = 0;

    if (task->status == STATUS_PENDING && task->needs_bus && task->keeps_bus) {
        ownership_give_to_task(&instance->bus, task);
    } else if (ownership_take_from_task(&instance->bus, task)) {
        TAILQ_REMOVE(&instance->queue.tasks, task, link);
        TAILQ_INSERT_TAIL(&instance->queue.tasks, task, link);
    }
}

/* Brings device time up to `limit_ns`. On the real clock the task that has the bus moves device
 * time exactly as it would on the virtual one, however late the timer is. Time passes by itself
 * only once that task has caught up. */
static void catch_up(struct instance *instance, uint64_t limit_ns) {
    struct task *holder = instance->bus.task;
    if (holder)
        run_task(instance, holder, limit_ns);
    instance->device.client = 0;
    bool time_runs_on =
        limit_ns != NEVER && (!instance->bus.task || instance->bus.task->wake_ns > limit_ns);
    chip_advance(&instance->device, time_runs_on ? limit_ns : chip_now(&instance->chip));
    handover_settle(instance, limit_ns);
}

/* Runs each task that may run, once. Returns true if any task has its result. */
static bool run_tasks(struct instance *instance) {
    uint64_t limit_ns = time_limit(instance);
    struct task *already_run = instance->bus.task, *task;
    catch_up(instance, limit_ns);
    bool owes_reply = false;
    /* Once a task has restarted the clock, the limit is stale, so the rest wait for the next slice.
     */
    uint64_t clock_started_ns = instance->clock.host_ns;
    TAILQ_FOREACH (task, &instance->queue.tasks, link) {
        if (task != already_run && may_run(instance, task) &&
            instance->clock.host_ns == clock_started_ns)
            run_task(instance, task, limit_ns);
        owes_reply |= task->status != STATUS_PENDING;
    }
    return owes_reply;
}

/* Ends tasks after a refused commit. No reply may report work that the database lacks, and an
 * endurance run must not go on unrecorded. */
static void fail_uncommitted(struct instance *instance, const struct error *why) {
    struct task *task;
    TAILQ_FOREACH (task, &instance->queue.tasks, link)
        if (task->has_started && task->access == ACCESS_CHANGE &&
            (task->status != STATUS_PENDING || !task->client))
            task_end(task, why);
}

/* Returns false if the instance could not be acquired. */
static bool run_slice(struct instance *instance) {
    struct error error;
    if (!instance_acquire(instance))
        return false;
    struct disturbances before = instance->chip.disturbances;
    bool owes_reply = run_tasks(instance);
    instance->queue.needs_another_slice =
        memcmp(&before, &instance->chip.disturbances, sizeof before) != 0;
    if (instance_release(instance, owes_reply, &error))
        fail_uncommitted(instance, &error);
    return true;
}

static void run_inspections(struct instance *instance) {
    struct task *task;
    TAILQ_FOREACH (task, &instance->queue.tasks, link)
        if (task->access == ACCESS_INSPECT && may_run(instance, task))
            run_task(instance, task, NEVER);
}

/* ---- Between slices ---- */

static bool time_has_come(const struct instance *instance, uint64_t device_ns) {
    if (!instance_has_real_clock(instance) || event_loop.is_stopping)
        return true;
    uint64_t wait_ns;
    while ((wait_ns = real_clock_wait_ns(&instance->clock, device_ns)) && wait_ns < BUSY_WAIT_NS)
        continue;
    return !wait_ns;
}

/* A task's `finish` may change the queue, so all finished tasks are taken out of it first. */
static void finish_tasks(struct instance *instance) {
    struct task_list finished = TAILQ_HEAD_INITIALIZER(finished);
    for (struct task *task = TAILQ_FIRST(&instance->queue.tasks), *next; task; task = next) {
        next = TAILQ_NEXT(task, link);
        if (instance->problem.status)
            task_end(task, &instance->problem);
        if (task->status == STATUS_PENDING ||
            (task->wake_ns && !time_has_come(instance, task->wake_ns)))
            continue;
        TAILQ_REMOVE(&instance->queue.tasks, task, link);
        TAILQ_INSERT_TAIL(&finished, task, link);
        assert(instance->bus.task != task);
        task->is_queued = false;
        instance->queue.needs_another_slice = true;
    }
    for (struct task *task = TAILQ_FIRST(&finished), *next; task; task = next) {
        next = TAILQ_NEXT(task, link);
        task->finish(task);
    }
}

/* Returns the device time at which there is more to do, or NEVER if that is up to the clients. */
static uint64_t next_wake_ns(const struct instance *instance) {
    uint64_t wake_ns =
        instance_has_real_clock(instance) ? chip_next_deadline(&instance->chip) : NEVER;
    /* The task that has the bus asks for its own wake-up at the end of a program. */
    if (instance->bus.task && instance->chip.due_ns[DUE_PROGRAM] == wake_ns)
        wake_ns = NEVER;
    const struct task *task;
    TAILQ_FOREACH (task, &instance->queue.tasks, link)
        if (task->status != STATUS_PENDING || may_run(instance, task))
            wake_ns = min_u64(wake_ns, task->wake_ns);
    return wake_ns;
}

/* Returns the delay until the next slice on the host's clock, or NEVER. */
static uint64_t time_to_wait(const struct instance *instance) {
    if (instance->problem.status)
        return NEVER;
    if (instance->queue.retry_ns)
        return instance->queue.retry_ns;
    if (instance->queue.needs_another_slice && !TAILQ_EMPTY(&instance->queue.tasks))
        return 0;
    uint64_t wake_ns = next_wake_ns(instance);
    if (wake_ns == NEVER)
        return NEVER;
    return instance_has_real_clock(instance) ? real_clock_wait_ns(&instance->clock, wake_ns) : 0;
}

static uint64_t next_retry_ns(const struct instance *instance) {
    uint64_t longest_ns = TAILQ_EMPTY(&instance->queue.tasks) ? IDLE_RETRY_NS : LONGEST_RETRY_NS;
    return min_u64(max_u64(2 * instance->queue.retry_ns, FIRST_RETRY_NS), longest_ns);
}

void scheduler_run(struct instance *instance) {
    if (instance->queue.is_paused || instance->queue.is_frozen)
        return;
    instance_ref(instance);
    bool is_blocked = !instance->problem.status && !run_slice(instance);
    if (is_blocked)
        direct_inspect_if_stalled(instance, run_inspections);
    instance->queue.retry_ns = is_blocked ? next_retry_ns(instance) : 0;
    finish_tasks(instance);
    uint64_t wait_ns = time_to_wait(instance);
    if (wait_ns == NEVER)
        event_del(&instance->queue.timer);
    else
        timer_set(&instance->queue.timer, wait_ns);
    if (is_blocked)
        direct_evict_if_abandoned(instance);
    instance_unref(instance);
}

void scheduler_run_within(struct instance *instance, uint64_t delay_ns) {
    timer_set(&instance->queue.timer, min_u64(delay_ns, time_to_wait(instance)));
}

/* ---- The queue ---- */

static void on_timer(evutil_socket_t none, short what, void *instance) {
    (void)none, (void)what;
    scheduler_run(instance);
}

void scheduler_init(struct instance *instance) {
    TAILQ_INIT(&instance->queue.tasks);
    evtimer_assign(&instance->queue.timer, event_loop.base, on_timer, instance);
}

void scheduler_submit(struct task *task) {
    assert(!task->is_queued);
    task->status = STATUS_PENDING;
    task->is_queued = true;
    task->has_started = task->has_written = false;
    task->wake_ns = 0;
    TAILQ_INSERT_TAIL(&task->instance->queue.tasks, task, link);
    scheduler_run(task->instance);
}

void scheduler_cancel(struct task *task, const struct error *why) {
    task_cancel(task, why);
    scheduler_run(task->instance);
}

void scheduler_drain(struct instance *instance, const struct error *why) {
    struct task *task;
    TAILQ_FOREACH (task, &instance->queue.tasks, link)
        task_cancel(task, why);
    while (!TAILQ_EMPTY(&instance->queue.tasks))
        scheduler_run(instance);
}
