/* The bus: batches, and the lock. */
#include "daemon/handover.h"
#include "daemon/requests/requests.h"

#include <string.h>

/* ---- batch ---- */

/* Pins and the supply are the board's, and on the real clock a wait moves nobody's time. */
static bool step_needs_bus(const struct host *host, uint8_t kind) {
    if (kind == VNOR_STEP_WAIT || kind == VNOR_STEP_WAIT_READY)
        return !host_has_real_clock(host);
    return kind != VNOR_STEP_PIN && kind != VNOR_STEP_SUPPLY && kind != VNOR_STEP_READY;
}

static bool needs_bus(const struct host *host, const struct batch *batch) {
    for (size_t i = 0; i < batch->count; i++)
        if (step_needs_bus(host, batch->steps[i].kind))
            return true;
    return false;
}

/* `kinds` has a bit for each vnor_step_kind. */
static bool has_only(const struct batch *batch, unsigned kinds) {
    for (size_t i = 0; i < batch->count; i++)
        if (!(kinds & 1U << batch->steps[i].kind))
            return false;
    return true;
}

/* The steps are copied, since they may lie at any address in the frame. */
static vnor_status start_batch(struct call *call) {
    ProtobufCBinaryData data = call->request->data;
    size_t count = data.len / sizeof(vnor_step);
    if (data.len % sizeof(vnor_step))
        return fail(call_error(call), VNOR_E_INVALID, "a batch has 16 bytes a step, not %zu in all",
                    data.len);
    if (count > MAX_STEPS)
        return fail(call_error(call), VNOR_E_LIMIT, "a batch has at most %d steps", MAX_STEPS);
    vnor_step *steps = budget_allocate(BUDGET_BUFFERS, data.len, call_error(call));
    if (!steps)
        return call_error(call)->status;
    if (count)
        memcpy(steps, data.data, data.len);
    call->batch = (struct batch){.steps = steps, .count = count};
    call->task.needs_bus = needs_bus(call->host, &call->batch);
    call->task.is_open_ended = true;
    call->total = count;
    if (batch_check(call->host->device.part, steps, count, call_error(call)))
        return call_error(call)->status;
    if (has_only(&call->batch, 1U << VNOR_STEP_READY))
        call->task.access = ACCESS_INSPECT;
    return VNOR_OK;
}

/* Cycles do not wait for the real clock, so a long batch waits for it between its slices. */
STEP(run_batch) {
    bool is_harness =
        call->handle->loss && has_only(&call->batch, 1U << VNOR_STEP_PIN | 1U << VNOR_STEP_SUPPLY);
    if (!is_harness && handover_report_loss(call->handle, call_error(call)))
        return call_error(call)->status;
    if (call->host->bus_task == &call->task && chip_now(device->chip) > budget->limit_ns) {
        budget->wake_ns = chip_now(device->chip);
        return STATUS_PENDING;
    }
    call->host->device.owns_bus = call->host->bus_locker == call->connection ||
                                  call->batch.count > 1 || call->task.has_written;
    if (!call->batch.next && call->task.needs_bus && batch_writes(&call->batch))
        handover_finish_program(call->host);
    vnor_status status = batch_run(device, &call->batch, budget);
    call->task.keeps_bus = call->batch.has_written || !call->batch.is_waiting;
    call->task.has_written |= call->batch.has_written;
    call->done = call->batch.next;
    if (status == VNOR_OK && ANSWER(call, RAN, ran, NEW(&call->arena, vnor__ran)))
        call->reply.ran->time_ns = chip_now(device->chip);
    return status;
}

static vnor_status answer_batch(struct call *call) {
    const struct batch *batch = &call->batch;
    if (call_reserve_bulk(call, batch->count * sizeof(struct step_result)))
        return call_error(call)->status;
    struct step_result *results = (struct step_result *)call->bulk.bytes;
    for (size_t i = 0; i < batch->count; i++)
        results[i] = (struct step_result){0, batch->steps[i].status, batch->steps[i].data};
    if (batch_outcome(batch->steps, batch->count, call->host->name, call_error(call)) &&
        (call->reply.error = NEW(&call->arena, vnor__error)))
        *call->reply.error = error_message(call_error(call));
    return VNOR_OK;
}

static vnor_status end_batch(struct call *call, vnor_status status) {
    if (!status)
        status = answer_batch(call);
    budget_free(BUDGET_BUFFERS, call->batch.steps, call->batch.count * sizeof(vnor_step));
    return status;
}

const struct request_kind request_batch = {.scope = OF_USABLE_CHIP,
                                           .verb = "drive",
                                           .start = start_batch,
                                           .step = run_batch,
                                           .end = end_batch,
                                           .takes_data = true};

/* ---- lock and unlock ---- */

static vnor_status start_lock(struct call *call) {
    if (call->host->bus_locker == call->connection)
        return fail(call_error(call), VNOR_E_STATE, "this client holds the lock already");
    call->heartbeat.timeout_ns = MS(call->request->lock->timeout_ms);
    call->heartbeat.counts_any_wait = true;
    connection_watch_process(call->connection);
    return VNOR_OK;
}

STEP(lock) {
    handover_finish_program(call->host);
    call->host->bus_locker = call->connection;
    return VNOR_OK;
}

/* A lock that was granted in a slice that then failed is taken back. */
static vnor_status end_lock(struct call *call, vnor_status status) {
    if (status && status != VNOR_E_STATE && call->host->bus_locker == call->connection)
        call->host->bus_locker = NULL;
    return status;
}

const struct request_kind request_lock = {.scope = OF_USABLE_CHIP,
                                          .verb = "lock",
                                          .start = start_lock,
                                          .step = lock,
                                          .end = end_lock,
                                          .access = ACCESS_READ,
                                          .needs_bus = true};

static vnor_status release_lock(struct call *call, void (*release)(struct host *host)) {
    if (call->host->bus_locker != call->connection)
        return fail(call_error(call), VNOR_E_STATE, "this client does not hold the lock");
    release(call->host);
    schedule_run(call->host);
    return VNOR_OK;
}

static vnor_status unlock(struct call *call) {
    return release_lock(call, handover_unlock);
}

const struct request_kind request_unlock = {.scope = OF_CHIP, .verb = "unlock", .start = unlock};

static vnor_status abandon(struct call *call) {
    return release_lock(call, handover_abandon_lock);
}

const struct request_kind request_abandon = {.scope = OF_CHIP, .verb = "unlock", .start = abandon};
