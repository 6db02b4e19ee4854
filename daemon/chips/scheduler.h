/*
 * The scheduler runs an instance's tasks in slices. In one slice it acquires the instance, gives
 * some 30 us to each task that may run, and releases the instance. Tasks go in order, and one that
 * needs the bus waits until ownership.h admits it.
 *
 * Any function here that runs a slice may call the `finish` of any task of that instance.
 */
#ifndef DAEMON_CHIPS_SCHEDULER_H
#define DAEMON_CHIPS_SCHEDULER_H

#include "daemon/chips/instance.h"

/* Prepares a new instance's queue. */
void scheduler_init(struct instance *instance);
/* Queues a task and runs a slice, so a short task may have finished when this returns. */
void scheduler_submit(struct task *task);
/* Calls task_cancel() and runs a slice. */
void scheduler_cancel(struct task *task, const struct error *why);
/* Cancels all tasks, and runs slices until they are gone. No client may be attached. */
void scheduler_drain(struct instance *instance, const struct error *why);
/* Runs a slice if it can, finishes the tasks that are over, and sets the timer for the rest. */
void scheduler_run(struct instance *instance);
/* Sets the timer so that a slice runs within `delay_ns`. */
void scheduler_run_within(struct instance *instance, uint64_t delay_ns);

#endif
