#include "daemon/heartbeat.h"

#include "daemon/connection.h"

#include <inttypes.h>
#include <stdio.h>

enum { PERIOD_NS = MS(100) };

static bool is_pending(const struct task *task) {
    return task->is_queued && task->status == STATUS_PENDING;
}

/* Whether it is in a wait that counts toward its time-out. */
static bool is_blocked(const struct call *call) {
    if (!is_pending(&call->task))
        return false;
    return call->heartbeat.counts_any_wait ? !call->host->is_frozen
                                           : schedule_blocker(&call->task, false) != NULL;
}

/* A wait counts from when it is first seen, so a time-out may come a beat late, but never early. */
static void watch_blocking(struct call *call, uint64_t now_ns) {
    struct heartbeat *heartbeat = &call->heartbeat;
    if (!is_blocked(call))
        heartbeat->blocked_ns = NEVER;
    else if (heartbeat->blocked_ns == NEVER || call->task.has_moved)
        heartbeat->blocked_ns = now_ns;
    call->task.has_moved = false;
}

static uint64_t deadline_ns(const struct heartbeat *heartbeat) {
    return heartbeat->blocked_ns == NEVER ? NEVER : heartbeat->blocked_ns + heartbeat->timeout_ns;
}

static void await_beat(struct call *call, uint64_t now_ns) {
    const struct heartbeat *heartbeat = &call->heartbeat;
    uint64_t due_ns = min_u64(now_ns + PERIOD_NS, deadline_ns(heartbeat));
    if (heartbeat->wake_ns)
        due_ns = min_u64(due_ns, heartbeat->wake_ns);
    timer_set(&call->heartbeat_timer, max_u64(due_ns, now_ns) - now_ns);
}

static void report_progress(struct call *call, uint64_t now_ns) {
    if (now_ns - call->heartbeat.reported_ns < PERIOD_NS / 2 ||
        connection_has_output(call->connection))
        return;
    call->heartbeat.reported_ns = now_ns;
    Vnor__Progress progress = VNOR__PROGRESS__INIT;
    progress.done = call->done;
    progress.total = call->total;
    Vnor__Reply reply = VNOR__REPLY__INIT;
    reply.id = call->request->id;
    reply.kind_case = VNOR__REPLY__KIND_PROGRESS;
    reply.progress = &progress;
    connection_send(call->connection, &reply, (struct bulk){0});
    connection_flush(call->connection);
}

/* The kernel gives no process id for a client that the daemon's pid namespace does not hold. */
static void describe_process(const struct connection *connection, char *text, size_t size) {
    if (connection->is_tcp)
        snprintf(text, size, "the TCP peer %s", connection->address);
    else if (connection->pid)
        snprintf(text, size, "process %" PRIu32, connection->pid);
    else
        snprintf(text, size, "a process outside the daemon's pid namespace");
}

static void time_out(struct call *call) {
    const struct host *host = call->host;
    const struct connection *blocker =
        schedule_blocker(&call->task, call->heartbeat.counts_any_wait);
    struct error why;
    if (blocker) {
        char process[TCP_ADDRESS_SIZE + 16];
        describe_process(blocker, process, sizeof process);
        fail(&why, VNOR_E_TIMEOUT, "%s is held by %s (%s, client %" PRIu32 ")%s", host->name,
             process, blocker->program, blocker->number,
             host->retry_ns ? ", which is stopped inside a call" : "");
    } else if (host->abandoned_by) {
        fail(&why, VNOR_E_TIMEOUT,
             "%s is still busy with an operation that client %" PRIu32 " has left unfinished",
             host->name, host->abandoned_by);
    } else {
        fail(&why, VNOR_E_TIMEOUT, "%s is held by an endurance run", host->name);
    }
    error_prefix(&why, "gave up after %" PRIu64 " ms", call->heartbeat.timeout_ns / MS(1));
    schedule_cancel(&call->task, &why);
}

/* Whatever it does to the task comes last, as that may end the call. */
static void on_beat(evutil_socket_t none, short what, void *context) {
    (void)none, (void)what;
    struct call *call = context;
    struct heartbeat *heartbeat = &call->heartbeat;
    uint64_t now_ns = monotonic_ns();
    bool is_due = heartbeat->wake_ns && now_ns >= heartbeat->wake_ns;
    if (is_due)
        heartbeat->wake_ns = 0;
    watch_blocking(call, now_ns);
    await_beat(call, now_ns);
    report_progress(call, now_ns);
    if (now_ns >= deadline_ns(heartbeat))
        time_out(call);
    else if (is_pending(&call->task) && (is_due || call->host->bus_task == &call->task))
        schedule_run(call->host); /* which also brings the progress up to date */
}

void heartbeat_init(struct call *call) {
    evtimer_assign(&call->heartbeat_timer, server.base, on_beat, call);
}

void heartbeat_start(struct call *call) {
    uint64_t now_ns = monotonic_ns();
    call->heartbeat.is_running = true;
    call->heartbeat.reported_ns = now_ns;
    call->heartbeat.blocked_ns = NEVER;
    watch_blocking(call, now_ns);
    await_beat(call, now_ns);
}

void heartbeat_stop(struct call *call) {
    if (call->heartbeat.is_running)
        event_del(&call->heartbeat_timer);
    call->heartbeat.is_running = false;
}
