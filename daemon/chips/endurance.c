#include "daemon/chips/endurance.h"

#include "daemon/base/budget.h"
#include "daemon/chips/scheduler.h"
#include "lib/chip/pins.h"
#include "lib/chip/status.h"

#include <assert.h>
#include <stdlib.h>

static struct endurance_run *run_of(struct task *task) {
    return CONTAINER_OF(task, struct endurance_run, task);
}

static vnor_status cancelled(struct error *error) {
    return fail(error, VNOR_E_CANCELLED, "the run was cancelled");
}

/* One job is one cycle of one block, so that others get the bus in between. */
static void begin_cycle(struct endurance_run *run) {
    run->job = (struct job){.kind = JOB_ENDURE, .buffer = run->pattern};
    block_set_put(&run->job.blocks, run->stored.progress.block, true);
    run->is_in_cycle = true;
}

static void end_cycle(struct endurance_run *run, uint32_t block_count) {
    struct run_progress *progress = &run->stored.progress;
    const struct block_set *blocks = &run->stored.blocks;
    run->is_in_cycle = false;
    uint32_t next = block_set_next(blocks, progress->block + 1, block_count);
    progress->cycles_done += next == block_count;
    progress->block = next < block_count ? next : block_set_next(blocks, 0, block_count);
    if (progress->cycles && progress->cycles_done == progress->cycles)
        progress->state = RUN_PASSED;
}

/* The time alone is not worth a commit, because it changes in every slice. */
static void put_in_record(struct endurance_run *run) {
    struct instance *instance = run->task.instance;
    const struct run_progress *before = &instance->record->run.progress,
                              *now = &run->stored.progress;
    instance->chip.nv_changed |= before->state != now->state || before->block != now->block ||
                                 before->cycles_done != now->cycles_done;
    instance->record->run = run->stored;
}

/* The task returns between two cycles if it can, and gives up the bus there. */
static vnor_status run_cycles(struct task *task) {
    enum { CYCLE_BUDGET = 1000 }; /* Another erase cycle needs this many bus cycles left. */
    const struct device *device = &task->instance->device;
    struct run_budget *budget = &task->budget;
    struct endurance_run *run = run_of(task);
    struct run_progress *progress = &run->stored.progress;
    if (!run->has_had_bus)
        run->origin_ns = chip_now(device->chip) - progress->elapsed_ns;
    run->has_had_bus = true;
    bool began_in_cycle = run->is_in_cycle;
    vnor_status status;
    do {
        if (!run->is_in_cycle)
            begin_cycle(run);
        status = job_run(device, &run->job, budget);
        if (status == VNOR_OK)
            end_cycle(run, device->part->info.block_count);
    } while (status == VNOR_OK && progress->state != RUN_PASSED && !began_in_cycle &&
             budget->cycles >= CYCLE_BUDGET);
    progress->elapsed_ns = chip_now(device->chip) - run->origin_ns;
    if (status == VNOR_E_FAILED)
        progress->state = RUN_FAILED;
    put_in_record(run);
    if (progress->state == RUN_PASSED)
        return VNOR_OK;

    task->keeps_bus = run->is_in_cycle;
    if (status == STATUS_PENDING)
        return status;
    if (status && status != VNOR_E_CANCELLED)
        return job_explain(&run->job, task->instance->name, &task->error);
    budget->wake_ns = 0;
    return run->job.is_cancelled ? cancelled(&task->error) : STATUS_PENDING;
}

static bool request_stop(struct task *task) {
    job_cancel(&run_of(task)->job);
    return run_of(task)->is_in_cycle;
}

static void finish(struct task *task) {
    struct endurance_run *run = run_of(task);
    task->instance->endurance.is_running = false;
    free(run->pattern);
    run->pattern = NULL;
}

static vnor_status make_run(struct instance *instance, const struct stored_run *stored,
                            struct endurance_run **out, struct error *error) {
    if (instance->endurance.is_running)
        return fail(error, VNOR_E_STATE, "a run is going on already (see 'vnor endure')");
    if (!chip_is_powered(&instance->chip))
        return chip_explain(VNOR_E_POWER, error);
    struct job trial = {.kind = JOB_ENDURE, .blocks = stored->blocks};
    if (job_check(&instance->device, &trial)) {
        *error = trial.error;
        return error->status;
    }
    struct endurance_run *run = malloc(sizeof *run);
    uint8_t *pattern = malloc(part_largest_block(instance->device.part));
    if (!run || !pattern) {
        free(run);
        free(pattern);
        return no_memory(error);
    }
    *run = (struct endurance_run){
        .task = {.instance = instance,
                 .run = run_cycles,
                 .request_stop = request_stop,
                 .finish = finish,
                 .needs_bus = true},
        .stored = *stored,
        .pattern = pattern,
    };
    job_fill_pattern(&instance->chip.nv.config, pattern);
    instance->endurance.is_running = true;
    put_in_record(run);
    instance->chip.nv_changed = true;
    *out = run;
    return VNOR_OK;
}

vnor_status endurance_create(struct instance *instance, const struct block_set *blocks,
                             uint64_t cycles, struct endurance_run **out, struct error *error) {
    uint32_t first = block_set_next(blocks, 0, instance->device.part->info.block_count);
    struct stored_run stored = {{.cycles = cycles, .block = first, .state = RUN_UNFINISHED},
                                *blocks};
    return make_run(instance, &stored, out, error);
}

bool endurance_can_resume(const struct instance *instance) {
    return !instance->endurance.is_running &&
           instance->record->run.progress.state == RUN_UNFINISHED;
}

vnor_status endurance_resume(struct instance *instance, struct endurance_run **out,
                             struct error *error) {
    uint8_t state = instance->record->run.progress.state;
    if (!instance->endurance.is_running && state == RUN_NONE)
        return fail(error, VNOR_E_NOT_FOUND, "it has had no run since it was created or restored");
    if (!instance->endurance.is_running && state != RUN_UNFINISHED)
        return fail(error, VNOR_E_STATE, "its last run has come to its end");
    return make_run(instance, &instance->record->run, out, error);
}

uint64_t endurance_remaining_ns(const struct endurance_run *run) {
    const struct device *device = &run->task.instance->device;
    const struct run_progress *progress = &run->stored.progress;
    if (progress->state != RUN_UNFINISHED)
        return 0;
    uint64_t round_ns = 0, most_erases = 0, total_ns;
    FOR_EACH_BLOCK (block, &run->stored.blocks, device->part->info.block_count) {
        round_ns = saturating_add(round_ns, job_cycle_ns(device, block));
        most_erases = max_u64(most_erases, device->blocks[block].erases);
    }
    uint64_t rating = max_u64(device->chip->nv.config.endurance, most_erases);
    uint64_t cycles =
        progress->cycles ? progress->cycles - progress->cycles_done : rating - most_erases;
    return __builtin_mul_overflow(cycles, round_ns, &total_ns) ? MAX_TIME_NS
                                                               : min_u64(total_ns, MAX_TIME_NS);
}

/* Without memory, the run is unknown until it is resumed. */
void endurance_load(struct instance *instance) {
    const struct stored_run *stored = instance->record ? &instance->record->run : NULL;
    struct endurance_run *run = stored && stored->progress.state ? malloc(sizeof *run) : NULL;
    if (!run)
        return;
    *run = (struct endurance_run){.task = {.instance = instance}, .stored = *stored};
    struct task *task = &run->task;
    if (stored->progress.state == RUN_FAILED)
        task->status = fail(&task->error, VNOR_E_FAILED, "block %u failed", stored->progress.block);
    if (stored->progress.state == RUN_UNFINISHED)
        task->status =
            fail(&task->error, VNOR_E_CANCELLED, "it had not ended when the daemon last stopped");
    instance->endurance.last_run = run;
}

void endurance_submit(struct endurance_run *run) {
    struct instance *instance = run->task.instance;
    assert(!instance->endurance.last_run || !instance->endurance.last_run->task.is_queued);
    free(instance->endurance.last_run);
    instance->endurance.last_run = run;
    scheduler_submit(&run->task);
}

void endurance_discard(struct endurance_run *run) {
    finish(&run->task);
    free(run);
}

void endurance_cancel(struct endurance_run *run) {
    struct error why;
    cancelled(&why);
    if (run->task.is_queued)
        scheduler_cancel(&run->task, &why);
}
