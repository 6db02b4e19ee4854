/* This file takes a job through its phases, units and stages. */
#include "lib/chip/change.h"
#include "lib/chip/commands.h"
#include "lib/chip/cut.h"
#include "lib/chip/emit.h"
#include "lib/chip/faults.h"
#include "lib/chip/status.h"
#include "lib/driver/stages.h"
#include "lib/driver/waiting.h"

enum phase { PHASE_AWAITING_CHIP, PHASE_ENTERING, PHASE_WORKING, PHASE_LEAVING };
enum { MAX_STAGES = 5 };

static const struct {
    const char *verb;
    bool (*next_unit)(const struct device *device, struct job *job);
    stage_fn *stages[MAX_STAGES + 1];
} kinds[] = {
    [JOB_IDENTIFY] = {"identify", next_single_unit, {stage_identify}},
    [JOB_READ] = {"read", next_segment, {stage_read}},
    [JOB_VERIFY] = {"verify", next_segment, {stage_verify}},
    [JOB_PROGRAM] = {"program", next_segment, {stage_program}},
    [JOB_WRITE] = {"write",
                   next_block_to_write,
                   {stage_read, stage_merge, stage_erase, stage_program, stage_verify}},
    [JOB_ERASE] = {"erase", next_bank_to_erase, {stage_erase}},
    [JOB_ERASE_CHIP] = {"erase", next_bank_to_erase, {stage_erase}},
    [JOB_PROTECT] = {"protect", next_single_unit, {stage_protect}},
    [JOB_UNPROTECT] = {"unprotect", next_single_unit, {stage_unprotect}},
    [JOB_LOCK_EXTENDED] = {"lock", next_single_unit, {stage_lock_extended}},
    [JOB_ENDURE] = {"go on cycling",
                    next_block_to_endure,
                    {stage_erase, stage_program, stage_verify}},
};

uint64_t job_total_bytes(const struct device *device, const struct job *job) {
    uint64_t total = 0;
    for (size_t i = 0; i < job->segment_count; i++)
        total += job->segments[i].size;
    if (job->kind == JOB_ERASE)
        FOR_EACH_BLOCK (block, &job->blocks, MAX_BLOCKS)
            total += part_block(device->part, block).size;
    return job->kind == JOB_ERASE_CHIP ? device->part->info.size : total;
}

static vnor_status await_chip(const struct device *device, struct job *job,
                              struct run_budget *budget) {
    vnor_status status = wait_ready(device, budget);
    if (!status)
        status = job_check(device, job);
    if (status == VNOR_E_NEEDS_ERASE)
        emit_finding(device, VIOLATION_NEEDS_ERASE, NULL, job->error.offset);
    if (status)
        return status;
    job->total = job_total_bytes(device, job);
    return VNOR_OK;
}

static vnor_status enter_job_mode(const struct device *device, struct job *job,
                                  struct run_budget *budget) {
    vnor_status status = enter_read_mode(device, budget);
    if (status || !job->extended)
        return status;
    return send_command(device, CODE_ENTER_EXTENDED);
}

static bool only_erases(const struct job *job) {
    return job->kind == JOB_ERASE || job->kind == JOB_ERASE_CHIP;
}

/* Returns true if a cancelled job can stop now. An erase job first waits for its running erase. A
 * write that has reached its erase stage first finishes that block, so that the data which it
 * preserves is programmed back. */
static bool may_stop(const struct job *job) {
    enum { ERASE_STAGE_OF_WRITE = 3 };
    if (job->kind == JOB_WRITE)
        return job->stage < ERASE_STAGE_OF_WRITE;
    return !only_erases(job) || !job->is_operating;
}

/* Runs each unit through its stages. `job->stage` counts from 1, and is 0 between units. */
static vnor_status work(const struct device *device, struct job *job, struct run_budget *budget) {
    for (;;) {
        if (!job->stage && budget->cycles-- <= 0) {
            budget->wake_ns = 0;
            return STATUS_PENDING;
        }
        if (!job->stage && !kinds[job->kind].next_unit(device, job))
            return VNOR_OK;
        if (!job->stage)
            job->stage = 1;
        if (job->is_cancelled && may_stop(job))
            return fail(&job->error, VNOR_E_CANCELLED, "it was cancelled");
        vnor_status status = kinds[job->kind].stages[job->stage - 1](device, job, budget);
        if (status)
            return status;
        job->cursor = 0;
        job->stage = kinds[job->kind].stages[job->stage] ? job->stage + 1 : 0;
    }
}

static vnor_status leave_job_mode(const struct device *device, struct job *job,
                                  struct run_budget *budget) {
    (void)job;
    vnor_status status = enter_read_mode(device, budget);
    if (!status)
        enter_default_mode(device->chip);
    return status;
}

/* Fails if the chip lost power, was reset or had a pin changed since the job's last slice. */
static vnor_status check_undisturbed(const struct device *device, struct job *job) {
    const struct disturbances *now = &device->chip->disturbances, *then = &job->disturbances;
    if (now->power_losses != then->power_losses) {
        fail(&job->error, VNOR_E_POWER, "the power was cut");
        return add_cli_advice(&job->error, "see 'vnor power'");
    }
    if (now->resets != then->resets)
        return fail(&job->error, VNOR_E_RESET, "RP went low, which reset the chip");
    if (now->pin_changes != then->pin_changes)
        return fail(&job->error, VNOR_E_STATE, "a pin changed in the middle of it");
    return VNOR_OK;
}

/* Returns true if the chip still answers after this failure, so that the job can return it to Read
 * mode. */
static bool leaves_chip_usable(vnor_status status) {
    return status != VNOR_E_POWER && status != VNOR_E_RESET && status != VNOR_E_TIMEOUT;
}

static vnor_status run_phases(const struct device *device, struct job *job,
                              struct run_budget *budget) {
    static stage_fn *const phases[] = {await_chip, enter_job_mode, work, leave_job_mode};
    for (;; job->phase++) {
        vnor_status status = phases[job->phase](device, job, budget);
        if (status == STATUS_PENDING)
            return status;
        if (status && status != job->error.status)
            chip_explain(status, &job->error);
        if (job->phase == PHASE_LEAVING || job->only_checks ||
            (status && (job->phase != PHASE_WORKING || !leaves_chip_usable(status))))
            return job->error.status;
    }
}

vnor_status job_run(const struct device *device, struct job *job, struct run_budget *budget) {
    if (job->phase == PHASE_AWAITING_CHIP && job->is_cancelled)
        return fail(&job->error, VNOR_E_CANCELLED, "it was cancelled");
    if (job->phase != PHASE_AWAITING_CHIP && check_undisturbed(device, job))
        return job->error.status;
    struct device own = *device;
    own.runs_job = true;
    vnor_status status = run_phases(&own, job, budget);
    job->disturbances = device->chip->disturbances;
    return status;
}

void job_cancel(struct job *job) {
    job->is_cancelled = true;
}

/* Returns how many bytes of the current erase are done. If the erase is over, though the job has
 * not seen that yet, it returns the size of the chip, which the caller limits to the unit's
 * size. */
static uint64_t erased_bytes(const struct device *device) {
    const struct erase *erase = &device->chip->erase;
    if (erase->phase == ERASE_IDLE || erase->phase == ERASE_FAILED)
        return device->part->info.size;
    if (erase->phase != ERASE_RUNNING || erase->block >= device->part->info.block_count)
        return 0;
    uint64_t bytes = scale(
        part_block(device->part, erase->block).size,
        millionths_of(chip_now(device->chip) - erase->block_started_ns, erase->block_duration_ns));
    FOR_EACH_BLOCK (block, &erase->listed, erase->block)
        bytes += part_block(device->part, block).size;
    return bytes;
}

/* `job->done` already includes the whole current unit, so this subtracts what is left of it. */
uint64_t job_progress(const struct device *device, const struct job *job) {
    if (!job->stage)
        return job->done;
    stage_fn *stage = kinds[job->kind].stages[job->stage - 1];
    uint64_t unit_done = job->cursor;
    if (only_erases(job))
        unit_done = erased_bytes(device);
    else if (job->kind == JOB_WRITE && stage != stage_program)
        unit_done = stage == stage_verify ? job->span.size : 0;
    return job->done - job->unit_bytes +
           scale(job->unit_bytes, millionths_of(unit_done, job->span.size));
}

vnor_status job_explain(const struct job *job, const char *chip_name, struct error *error) {
    const char *verb = kinds[job->kind].verb, *area = job->extended ? "the Extended Block of " : "";
    *error = job->error;
    if (error->offset == NO_OFFSET)
        return error_prefix(error, "cannot %s %s%s", verb, area, chip_name);
    return error_prefix(error, "cannot %s %s%s at 0x%X", verb, area, chip_name, error->offset);
}

static bool overwrites_flip(const struct chip *chip, const struct job *job) {
    for (size_t i = 0; chip->nv.fault_count && i < job->segment_count; i++) {
        /* A program of a word also writes the byte that lies outside the segment. */
        vnor_extent words = {job->segments[i].offset & ~1U, job->segments[i].size + 2};
        if (fault_touches(chip, VNOR_FAULT_FLIP, words))
            return true;
    }
    return false;
}

/* The estimates are generous: each byte may be a program of its own that takes the maximum time. */
bool job_can_run_in_client(const struct device *device, const struct job *job) {
    enum { CYCLES_PER_BYTE = 12, ENTERING_AND_LEAVING_NS = MS(1) };
    const struct chip *chip = device->chip;
    bool must_defer_writes = chip->bus.program.phase == PROGRAM_SUSPENDED ||
                             (chip->bus.program.phase && chip->bus.writer != device->client);
    if (chip->pins.inhibit_flags || chip->erase.phase != ERASE_IDLE ||
        chip->bus.mode == MODE_PROTECTION || must_defer_writes)
        return false;
    bool programs = job->kind != JOB_READ;
    uint64_t bytes = min_u64(job_total_bytes(device, job), UINT32_MAX);
    const vnor_part *part = &device->part->info;
    uint64_t byte_ns = (programs ? max_u64(part->program_max_ns, part->buffer_max_ns) : 0) +
                       (uint64_t)CYCLES_PER_BYTE * cycle_ns(chip);
    return chip_leaves_time_for(chip, ENTERING_AND_LEAVING_NS + bytes * byte_ns) &&
           (!programs || (cut_operations_before(chip) >= bytes && !overwrites_flip(chip, job)));
}

uint64_t job_most_changes(const struct device *device, const struct job *job) {
    const struct chip *chip = device->chip;
    uint64_t bytes = job_total_bytes(device, job);
    if (chip->nv.config.timing == VNOR_TIMING_RANDOM || chip->nv.fault_count || device->unstable ||
        supply_is_low(device))
        return bytes;
    /* A segment is one run for each block or page, with at most a single byte at either end. */
    const vnor_part *part = &device->part->info;
    uint64_t runs = part->block_count + bytes / (part->write_buffer_size
                                                     ? min_u64(part->write_buffer_size, 0x100)
                                                     : MAX_CHANGE_SIZE);
    return min_u64(bytes, 3 * job->segment_count + runs);
}

uint64_t job_cycle_ns(const struct device *device, uint32_t block) {
    const struct chip *chip = device->chip;
    const vnor_part *part = &device->part->info;
    uint32_t size = part_block(device->part, block).size;
    uint64_t erase_ns = worn_duration(device, block, part->block_erase_ns, part->block_erase_max_ns,
                                      seeded(&chip->nv.config, SEED_PATTERN, block));
    return scale(erase_ns, millionths_of(size, part_largest_block(device->part))) +
           program_block_ns(device, block) +
           (uint64_t)(size >> chip_bus_shift(chip)) * cycle_ns(chip);
}

void job_fill_pattern(const struct chip_config *config, uint8_t *buffer) {
    for (uint32_t i = 0, size = part_largest_block(&config->part); i < size; i++)
        buffer[i] = seeded(config, SEED_PATTERN, i) % 0xFF;
}
