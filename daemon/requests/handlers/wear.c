/* Requests that report wear, set it, and run endurance tests. */
#include "daemon/chips/wear_history.h"
#include "daemon/requests/handlers/handlers.h"
#include "lib/chip/harness.h"

static void put_blocks(Vnor__Wear *wear, const struct device *device) {
    for (uint32_t i = 0; i < wear->n_blocks; i++) {
        const struct chip_block *nv = &device->blocks[i];
        vnor_extent extent = part_block(device->part, i);
        *wear->blocks[i] = (Vnor__Block){.base = wear->blocks[i]->base,
                                         .index = i,
                                         .offset = extent.offset,
                                         .size = extent.size,
                                         .is_protected = nv->is_protected,
                                         .failed = nv->failed,
                                         .erases = nv->erases,
                                         .weak = nv->weakness != WEAK_NOT};
    }
}

static void put_samples(Vnor__Wear *wear, const struct wear_history *history) {
    for (uint32_t i = 0; i < wear->n_samples; i++) {
        wear->samples[i]->time_ns = history->samples[i].time_ns;
        wear->samples[i]->total_erases = history->samples[i].total_erases;
        wear->samples[i]->max_erases = history->samples[i].max_erases;
    }
}

static vnor_status report_wear(struct request *request) {
    const struct device *device = &request->instance->device;
    struct arena *arena = &request->arena;
    struct wear_history *history = &request->instance->record->history;
    if (device->chip->nv_changed)
        wear_history_update(history, device);
    Vnor__Wear *wear = SET_REPLY(request, WEAR, wear, NEW(arena, vnor__wear));
    if (!wear)
        return no_memory(request_error(request));
    wear->n_blocks = device->part->info.block_count;
    wear->n_samples = history->count;
    if (!(wear->blocks = NEW_LIST(arena, vnor__block, wear->n_blocks)) ||
        !(wear->samples = NEW_LIST(arena, vnor__wear_sample, wear->n_samples)))
        return no_memory(request_error(request));
    put_blocks(wear, device);
    put_samples(wear, history);
    wear->endurance = device->chip->nv.config.endurance;
    wear->time_ns = chip_now(device->chip);
    wear->life_left_s = wear_history_life_left_s(history, device);
    return VNOR_OK;
}

const struct request_kind request_wear = {.scope = NEEDS_USABLE_CHIP,
                                          .verb = "report the wear of",
                                          .access = ACCESS_INSPECT,
                                          .run = report_wear};

static vnor_status set_erases(struct request *request) {
    const struct device *device = &request->instance->device;
    const Vnor__SetErases *arguments = request->message->set_erases;
    struct block_set blocks;
    if (block_set_from_list(device->part, arguments->blocks, arguments->n_blocks, &blocks,
                            request_error(request)) ||
        chip_set_erases(device, &blocks, arguments->erases, request_error(request)))
        return request_error(request)->status;
    wear_history_restart(&request->instance->record->history, device);
    return VNOR_OK;
}

const struct request_kind request_set_erases = {
    .scope = NEEDS_USABLE_CHIP, .verb = "age", .run = set_erases};

static vnor_status age(struct request *request) {
    const struct device *device = &request->instance->device;
    if (!SET_REPLY(request, AGED, aged, NEW(&request->arena, vnor__aged)))
        return no_memory(request_error(request));
    return chip_age(device, request->message->age->years, &request->reply.aged->leaked_bits,
                    request_error(request));
}

const struct request_kind request_age = {.scope = NEEDS_USABLE_CHIP, .verb = "age", .run = age};

/* ---- Endurance runs ---- */

static vnor_status plan_run(struct request *request) {
    const struct device *device = &request->instance->device;
    const Vnor__Endure *arguments = request->message->endure;
    if (arguments->resume && (arguments->n_blocks || arguments->cycles))
        return fail(request_error(request), VNOR_E_INVALID,
                    "a run that is resumed keeps its blocks and its cycles");
    if (arguments->resume)
        return endurance_resume(request->instance, &request->endurance, request_error(request));
    struct block_set blocks;
    if (block_set_from_list(device->part, arguments->blocks, arguments->n_blocks, &blocks,
                            request_error(request)))
        return request_error(request)->status;
    return endurance_create(request->instance, &blocks, arguments->cycles, &request->endurance,
                            request_error(request));
}

static vnor_status start_run(struct request *request, vnor_status status) {
    if (!status)
        endurance_submit(request->endurance);
    else if (request->endurance)
        endurance_discard(request->endurance);
    return status;
}

const struct request_kind request_endure = {.scope = NEEDS_USABLE_CHIP,
                                            .verb = "start an endurance run on",
                                            .run = plan_run,
                                            .end = start_run};

static vnor_status require_run(struct request *request) {
    if (request->instance->endurance.last_run)
        return VNOR_OK;
    return fail(request_error(request), VNOR_E_NOT_FOUND, "%s has had no endurance run",
                request->instance->name);
}

static vnor_status start_waiting(struct request *request) {
    uint32_t wait_ms = request->message->endure_wait->wait_ms;
    request->progress.wake_ns = wait_ms ? monotonic_ns() + MS(wait_ms) : 0;
    return require_run(request);
}

static vnor_status await_run(struct request *request) {
    const struct endurance_run *run = request->instance->endurance.last_run;
    const struct run_progress *progress = &run->stored.progress;
    bool is_running = run->task.is_queued;
    request->progress.done = progress->cycles_done;
    request->progress.total = progress->cycles;
    if (is_running && request->progress.wake_ns)
        return STATUS_PENDING;
    Vnor__Endurance *message =
        SET_REPLY(request, ENDURANCE, endurance, NEW(&request->arena, vnor__endurance));
    if (!message)
        return no_memory(request_error(request));
    message->running = is_running;
    message->until_failure = !progress->cycles;
    message->block = progress->block;
    message->cycles = progress->cycles;
    message->cycles_done = progress->cycles_done;
    message->elapsed_ns = progress->elapsed_ns;
    message->can_resume = endurance_can_resume(request->instance);
    message->remaining_ns = endurance_remaining_ns(run);
    if (!is_running && run->task.status) {
        message->status = (Vnor__Status)run->task.status;
        message->message = arena_copy_text(&request->arena, run->task.error.text);
    }
    return VNOR_OK;
}

const struct request_kind request_endure_wait = {
    .scope = NEEDS_USABLE_CHIP, .start = start_waiting, .run = await_run};

static vnor_status cancel_run(struct request *request) {
    vnor_status status = require_run(request);
    if (!status)
        endurance_cancel(request->instance->endurance.last_run);
    return status;
}

const struct request_kind request_endure_cancel = {.scope = NEEDS_USABLE_CHIP, .start = cancel_run};
