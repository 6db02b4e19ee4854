/* Requests on the bus: batches and the lock. */
#include "daemon/chips/scheduler.h"
#include "daemon/requests/handlers/handlers.h"

#include <string.h>

/* ---- batch ---- */

/* A driver that polls may send a few reads and a wait together. */
enum { MAX_STEPS_OF_A_POLL = 16 };

/* Setting a pin or the supply needs no bus, and neither does reading the RB pin. Nor does a wait on
 * the real clock, because it does not move device time for others. */
static bool step_needs_bus(const struct instance *instance, uint8_t kind) {
    if (kind == VNOR_STEP_WAIT || kind == VNOR_STEP_WAIT_READY || kind == VNOR_STEP_TICK)
        return !instance_has_real_clock(instance);
    return kind != VNOR_STEP_PIN && kind != VNOR_STEP_SUPPLY && kind != VNOR_STEP_READY;
}

static bool needs_bus(const struct instance *instance, const struct batch *batch) {
    for (size_t i = 0; i < batch->count; i++)
        if (step_needs_bus(instance, batch->steps[i].kind))
            return true;
    return false;
}

/* Returns true if every step is of one of the `kinds`, which has a bit for each vnor_step_kind. */
static bool has_only(const struct batch *batch, unsigned kinds) {
    for (size_t i = 0; i < batch->count; i++)
        if (!(kinds & 1U << batch->steps[i].kind))
            return false;
    return true;
}

/* The steps are copied, since they may lie at any address in the frame. */
static vnor_status start_batch(struct request *request) {
    ProtobufCBinaryData data = request->message->data;
    size_t count = data.len / sizeof(vnor_step);
    if (data.len % sizeof(vnor_step))
        return fail(request_error(request), VNOR_E_INVALID,
                    "a batch has 16 bytes a step, not %zu in all", data.len);
    if (count > MAX_STEPS)
        return fail(request_error(request), VNOR_E_LIMIT, "a batch has at most %d steps",
                    MAX_STEPS);
    vnor_step *steps = budget_allocate(BUDGET_BUFFERS, data.len, request_error(request));
    if (!steps)
        return request_error(request)->status;
    if (count)
        memcpy(steps, data.data, data.len);
    request->batch = (struct batch){.steps = steps, .count = count};
    request->task.needs_bus = needs_bus(request->instance, &request->batch);
    request->task.is_open_ended = true;
    request->progress.total = count;
    if (batch_check(request->instance->device.part, steps, count, request_error(request)))
        return request_error(request)->status;
    if (has_only(&request->batch, 1U << VNOR_STEP_READY))
        request->task.access = ACCESS_INSPECT;
    return VNOR_OK;
}

/* Lost work is reported to the client first, unless the batch only sets pins and the supply. Bus
 * cycles can take device time past the real clock, so a long batch waits between slices until the
 * real clock has caught up. */
static vnor_status run_batch(struct request *request) {
    const struct device *device = &request->instance->device;
    struct run_budget *budget = &request->task.budget;
    bool is_harness = request->handle->loss &&
                      has_only(&request->batch, 1U << VNOR_STEP_PIN | 1U << VNOR_STEP_SUPPLY);
    if (!is_harness && handover_report_loss(request->handle, request_error(request)))
        return request_error(request)->status;
    if (request->instance->bus.task == &request->task &&
        chip_now(device->chip) > budget->limit_ns) {
        budget->wake_ns = chip_now(device->chip);
        return STATUS_PENDING;
    }
    request->instance->device.owns_bus = request->instance->bus.locker == request->client ||
                                         request->batch.count > 1 || request->task.has_written;
    request->instance->device.polls_over_socket =
        request->batch.count <= MAX_STEPS_OF_A_POLL && !request->handle->is_attached;
    if (!request->batch.next && request->task.needs_bus && batch_writes(&request->batch))
        handover_finish_program(request->instance);
    vnor_status status = batch_run(device, &request->batch, budget);
    request->task.keeps_bus = request->batch.has_written || !request->batch.is_waiting;
    request->task.has_written |= request->batch.has_written;
    request->progress.done = request->batch.next;
    if (status == VNOR_OK && SET_REPLY(request, RAN, ran, NEW(&request->arena, vnor__ran)))
        request->reply.ran->time_ns = chip_now(device->chip);
    return status;
}

static vnor_status answer_batch(struct request *request) {
    const struct batch *batch = &request->batch;
    if (request_reserve_bulk(request, batch->count * sizeof(struct step_result)))
        return request_error(request)->status;
    struct step_result *results = (struct step_result *)request->bulk.bytes;
    for (size_t i = 0; i < batch->count; i++)
        results[i] = (struct step_result){0, batch->steps[i].status, batch->steps[i].data};
    if (batch_outcome(batch->steps, batch->count, request->instance->name,
                      request_error(request)) &&
        (request->reply.error = NEW(&request->arena, vnor__error)))
        *request->reply.error = error_message(request_error(request));
    return VNOR_OK;
}

static vnor_status end_batch(struct request *request, vnor_status status) {
    if (!status)
        status = answer_batch(request);
    budget_free(BUDGET_BUFFERS, request->batch.steps, request->batch.count * sizeof(vnor_step));
    return status;
}

const struct request_kind request_batch = {.scope = NEEDS_USABLE_CHIP,
                                           .verb = "drive",
                                           .start = start_batch,
                                           .run = run_batch,
                                           .end = end_batch,
                                           .takes_data = true};

/* ---- lock and unlock ---- */

static vnor_status start_lock(struct request *request) {
    if (request->instance->bus.locker == request->client)
        return fail(request_error(request), VNOR_E_STATE, "this client holds the lock already");
    request->progress.timeout_ns = MS(request->message->lock->timeout_ms);
    request->progress.counts_any_wait = true;
    request->client->callbacks->watch_process(request->client);
    return VNOR_OK;
}

static vnor_status lock(struct request *request) {
    handover_finish_program(request->instance);
    ownership_lock(&request->instance->bus, request->client);
    return VNOR_OK;
}

/* The lock is taken back if the request fails after it was granted. */
static vnor_status end_lock(struct request *request, vnor_status status) {
    if (status && status != VNOR_E_STATE && request->instance->bus.locker == request->client)
        ownership_unlock(&request->instance->bus);
    return status;
}

const struct request_kind request_lock = {.scope = NEEDS_USABLE_CHIP,
                                          .verb = "lock",
                                          .start = start_lock,
                                          .run = lock,
                                          .end = end_lock,
                                          .access = ACCESS_READ,
                                          .needs_bus = true};

static vnor_status require_lock(struct request *request) {
    if (request->instance->bus.locker != request->client)
        return fail(request_error(request), VNOR_E_STATE, "this client does not hold the lock");
    return VNOR_OK;
}

static vnor_status unlock(struct request *request) {
    if (require_lock(request))
        return request_error(request)->status;
    handover_unlock(request->instance);
    scheduler_run(request->instance);
    return VNOR_OK;
}

const struct request_kind request_unlock = {.scope = NEEDS_CHIP, .verb = "unlock", .start = unlock};

static vnor_status abandon(struct request *request) {
    if (require_lock(request))
        return request_error(request)->status;
    ownership_abandon_lock(&request->instance->bus);
    scheduler_run(request->instance);
    return VNOR_OK;
}

const struct request_kind request_abandon = {
    .scope = NEEDS_CHIP, .verb = "unlock", .start = abandon};
