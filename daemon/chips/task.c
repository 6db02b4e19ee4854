#include "daemon/chips/task.h"

#include "daemon/chips/client.h"
#include "daemon/chips/instance.h"

#include <assert.h>

void task_end(struct task *task, const struct error *why) {
    assert(task->is_queued && why->status != VNOR_OK);
    task->error = *why;
    task->status = why->status;
    task->wake_ns = 0;
    ownership_take_from_task(&task->instance->bus, task);
}

void task_cancel(struct task *task, const struct error *why) {
    if (task->status != STATUS_PENDING) {
        task->wake_ns = 0;
    } else if (!task->has_started || !task->request_stop || !task->request_stop(task)) {
        if (task->has_written)
            ownership_begin_recovery(&task->instance->bus, task->client->number);
        task_end(task, why);
    }
}

void task_cancel_started(struct instance *instance, const struct error *why) {
    struct task *task;
    TAILQ_FOREACH (task, &instance->queue.tasks, link) {
        task->wake_ns = 0;
        if (task->has_started && task->status == STATUS_PENDING)
            task_end(task, why);
    }
}

struct task *task_put_first(struct instance *instance, uint32_t client) {
    struct task *task;
    TAILQ_FOREACH (task, &instance->queue.tasks, link) {
        if (task->client && task->client->number == client && !task->has_started) {
            TAILQ_REMOVE(&instance->queue.tasks, task, link);
            TAILQ_INSERT_HEAD(&instance->queue.tasks, task, link);
            return task;
        }
    }
    return NULL;
}

const struct client *task_blocker(const struct task *task, bool counts_jobs) {
    const struct instance *instance = task->instance;
    const struct task *holder = instance->bus.task;
    if (holder == task)
        return NULL;
    if (instance->queue.retry_ns || !task->needs_bus)
        return direct_blocker(instance);
    if (instance->bus.locker && instance->bus.locker != task->client)
        return instance->bus.locker;
    if (holder && (counts_jobs || holder->is_open_ended))
        return holder->client;
    return NULL;
}
