/* Wear: reporting it, setting it, and running it up. */
#include "daemon/endurance.h"
#include "daemon/history.h"
#include "daemon/requests/requests.h"
#include "lib/chip/harness.h"

static void put_blocks(Vnor__Wear *wear, const struct device *device) {
    for (uint32_t i = 0; i < wear->n_blocks; i++) {
        const struct chip_block *nv = &device->chip->nv.blocks[i];
        vnor_extent extent = part_block(device->part, i);
        *wear->blocks[i] = (Vnor__Block){.base = wear->blocks[i]->base,
                                         .index = i,
                                         .offset = extent.offset,
                                         .size = extent.size,
                                         .is_protected = nv->is_protected,
                                         .failed = nv->failed,
                                         .erases = nv->erases};
    }
}

static void put_samples(Vnor__Wear *wear, const struct wear_history *history) {
    for (uint32_t i = 0; i < wear->n_samples; i++) {
        wear->samples[i]->time_ns = history->samples[i].time_ns;
        wear->samples[i]->total_erases = history->samples[i].total_erases;
        wear->samples[i]->max_erases = history->samples[i].max_erases;
    }
}

STEP(report_wear) {
    struct arena *arena = &call->arena;
    struct wear_history *history = &call->host->history;
    if (device->chip->nv_changed)
        history_update(history, device->chip);
    Vnor__Wear *wear = ANSWER(call, WEAR, wear, NEW(arena, vnor__wear));
    if (!wear)
        return no_memory(call_error(call));
    wear->n_blocks = device->part->info.block_count;
    wear->n_samples = history->count;
    if (!(wear->blocks = NEW_LIST(arena, vnor__block, wear->n_blocks)) ||
        !(wear->samples = NEW_LIST(arena, vnor__wear_sample, wear->n_samples)))
        return no_memory(call_error(call));
    put_blocks(wear, device);
    put_samples(wear, history);
    wear->endurance = device->chip->nv.config.endurance;
    wear->time_ns = chip_now(device->chip);
    wear->life_left_s = history_life_left_s(history, device->chip);
    return VNOR_OK;
}

const struct request_kind request_wear = {.scope = OF_USABLE_CHIP,
                                          .verb = "report the wear of",
                                          .access = ACCESS_INSPECT,
                                          .step = report_wear};

STEP(set_erases) {
    const Vnor__SetErases *wish = call->request->set_erases;
    struct block_set blocks;
    if (block_set_from_list(device->part, wish->blocks, wish->n_blocks, &blocks,
                            call_error(call)) ||
        chip_set_erases(device, &blocks, wish->erases, call_error(call)))
        return call_error(call)->status;
    history_restart(&call->host->history, device->chip);
    return VNOR_OK;
}

const struct request_kind request_set_erases = {
    .scope = OF_USABLE_CHIP, .verb = "age", .step = set_erases};

STEP(age) {
    if (!ANSWER(call, AGED, aged, NEW(&call->arena, vnor__aged)))
        return no_memory(call_error(call));
    return chip_age(device, call->request->age->years, &call->reply.aged->leaked_bits,
                    call_error(call));
}

const struct request_kind request_age = {.scope = OF_USABLE_CHIP, .verb = "age", .step = age};

/* ---- Endurance runs ---- */

STEP(plan_run) {
    const Vnor__Endure *wish = call->request->endure;
    struct block_set blocks;
    if (block_set_from_list(device->part, wish->blocks, wish->n_blocks, &blocks, call_error(call)))
        return call_error(call)->status;
    return endurance_create(call->host, &blocks, wish->cycles, &call->endurance, call_error(call));
}

static vnor_status start_run(struct call *call, vnor_status status) {
    if (!status)
        endurance_submit(call->endurance);
    else if (call->endurance)
        endurance_abandon(call->endurance);
    return status;
}

const struct request_kind request_endure = {.scope = OF_USABLE_CHIP,
                                            .verb = "start an endurance run on",
                                            .step = plan_run,
                                            .end = start_run};

static vnor_status require_run(struct call *call) {
    if (call->host->endurance)
        return VNOR_OK;
    return fail(call_error(call), VNOR_E_NOT_FOUND, "%s has had no endurance run",
                call->host->name);
}

static vnor_status start_waiting(struct call *call) {
    uint32_t wait_ms = call->request->endure_wait->wait_ms;
    call->heartbeat.wake_ns = wait_ms ? monotonic_ns() + MS(wait_ms) : 0;
    return require_run(call);
}

STEP(await_run) {
    const struct endurance *run = call->host->endurance;
    bool is_running = run->task.is_queued;
    call->done = run->cycles_done;
    call->total = run->cycles;
    if (is_running && call->heartbeat.wake_ns)
        return STATUS_PENDING;
    Vnor__Endurance *message =
        ANSWER(call, ENDURANCE, endurance, NEW(&call->arena, vnor__endurance));
    if (!message)
        return no_memory(call_error(call));
    message->running = is_running;
    message->until_failure = !run->cycles;
    message->block = run->block;
    message->cycles = run->cycles;
    message->cycles_done = run->cycles_done;
    message->elapsed_ns = run->elapsed_ns;
    if (!is_running && run->task.status) {
        message->status = (Vnor__Status)run->task.status;
        message->message = arena_copy_text(&call->arena, run->task.error.text);
    }
    return VNOR_OK;
}

const struct request_kind request_endure_wait = {
    .scope = OF_USABLE_CHIP, .start = start_waiting, .step = await_run};

static vnor_status cancel_run(struct call *call) {
    vnor_status status = require_run(call);
    if (!status)
        endurance_cancel(call->host->endurance);
    return status;
}

const struct request_kind request_endure_cancel = {.scope = OF_USABLE_CHIP, .start = cancel_run};
