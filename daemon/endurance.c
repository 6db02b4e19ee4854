#include "daemon/endurance.h"

#include "daemon/budget.h"
#include "lib/chip/pins.h"
#include "lib/chip/status.h"

#include <stdlib.h>

static struct endurance *run_of(struct task *task) {
    return (struct endurance *)task;
}

static vnor_status cancelled(struct error *error) {
    return fail(error, VNOR_E_CANCELLED, "the run was cancelled");
}

/* One job is one cycle of one block, so that others get the bus in between. */
static void begin_cycle(struct endurance *run, uint32_t block_count) {
    run->block = block_set_next(&run->blocks, run->block, block_count);
    run->job = (struct job){.kind = JOB_ENDURE, .buffer = run->pattern};
    block_set_put(&run->job.blocks, run->block, true);
    run->is_in_cycle = true;
}

static void end_cycle(struct endurance *run, uint32_t block_count) {
    run->is_in_cycle = false;
    uint32_t next = block_set_next(&run->blocks, run->block + 1, block_count);
    run->cycles_done += next == block_count;
    run->block = next < block_count ? next : block_set_next(&run->blocks, 0, block_count);
}

/* A slice ends between cycles if it can, and gives up the bus there. */
static vnor_status step(struct task *task, const struct device *device, struct run_budget *budget) {
    enum { CYCLE_BUDGET = 1000 };
    struct endurance *run = run_of(task);
    uint32_t block_count = device->part->info.block_count;
    bool began_in_cycle = run->is_in_cycle;
    vnor_status status;
    do {
        if (!run->is_in_cycle)
            begin_cycle(run, block_count);
        status = job_run(device, &run->job, budget);
        if (status == VNOR_OK)
            end_cycle(run, block_count);
        run->elapsed_ns = chip_now(device->chip) - run->started_ns;
        if (run->cycles && run->cycles_done == run->cycles)
            return VNOR_OK;
    } while (status == VNOR_OK && !began_in_cycle && budget->cycles >= CYCLE_BUDGET);

    task->keeps_bus = run->is_in_cycle;
    if (status == STATUS_PENDING)
        return status;
    if (status)
        return job_explain(&run->job, task->host->name, &task->error);
    budget->wake_ns = 0;
    return run->job.is_stopping ? cancelled(&task->error) : STATUS_PENDING;
}

static bool wind_up(struct task *task) {
    job_cancel(&run_of(task)->job);
    return run_of(task)->is_in_cycle;
}

static void finish(struct task *task) {
    struct endurance *run = run_of(task);
    task->host->endurance_is_running = false;
    free(run->pattern);
    run->pattern = NULL;
}

vnor_status endurance_create(struct host *host, const struct block_set *blocks, uint64_t cycles,
                             struct endurance **out, struct error *error) {
    if (host->endurance_is_running)
        return fail(error, VNOR_E_STATE, "a run is going on already (see 'vnor endure')");
    if (!chip_is_powered(&host->chip))
        return chip_explain(VNOR_E_POWER, error);
    struct job trial = {.kind = JOB_ENDURE, .blocks = *blocks};
    if (job_check(&host->device, &trial)) {
        *error = trial.error;
        return error->status;
    }
    struct endurance *run = malloc(sizeof *run);
    uint8_t *pattern = malloc(MAX_BLOCK_SIZE);
    if (!run || !pattern) {
        free(run), free(pattern);
        return no_memory(error);
    }
    *run = (struct endurance){
        .task =
            {.host = host, .step = step, .wind_up = wind_up, .finish = finish, .needs_bus = true},
        .blocks = *blocks,
        .cycles = cycles,
        .started_ns = chip_now(&host->chip),
        .pattern = pattern,
    };
    job_fill_pattern(&host->chip.nv.config, pattern);
    host->endurance_is_running = true;
    *out = run;
    return VNOR_OK;
}

void endurance_submit(struct endurance *run) {
    struct host *host = run->task.host;
    endurance_free(host->endurance);
    host->endurance = run;
    schedule_submit(&run->task);
}

void endurance_abandon(struct endurance *run) {
    finish(&run->task);
    endurance_free(run);
}

void endurance_cancel(struct endurance *run) {
    struct error why;
    cancelled(&why);
    if (run->task.is_queued)
        schedule_cancel(&run->task, &why);
}

void endurance_free(struct endurance *run) {
    if (run)
        free(run->pattern);
    free(run);
}
