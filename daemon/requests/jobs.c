/* The high-level requests, all of which are a job of the model's driver. */
#include "daemon/handover.h"
#include "daemon/requests/requests.h"

vnor_status take_segments(struct call *call, const Vnor__Segments *list,
                          const vnor_segment **segments) {
    struct error *error = call_error(call);
    ProtobufCBinaryData data = call->request->data;
    if (list->n_offsets > MAX_SEGMENTS)
        return fail(error, VNOR_E_LIMIT, "a request has at most %d segments", MAX_SEGMENTS);
    uint64_t total = 0;
    for (size_t i = 0; i < list->n_sizes; i++)
        total += list->sizes[i];
    if (list->n_sizes != list->n_offsets || total != data.len)
        return fail(error, VNOR_E_INVALID, "the segments' offsets, sizes and data do not agree");
    vnor_segment *taken = arena_allocate(&call->arena, list->n_offsets, sizeof *taken);
    if (!taken)
        return no_memory(error);
    for (size_t i = 0, at = 0; i < list->n_offsets; at += list->sizes[i++])
        taken[i] =
            (vnor_segment){list->offsets[i], list->sizes[i], data.len ? data.data + at : NULL};
    *segments = taken;
    return VNOR_OK;
}

static vnor_status take_range(struct call *call) {
    const Vnor__Range *range = call->request->read;
    vnor_segment *segment = arena_allocate(&call->arena, 1, sizeof *segment);
    if (!segment)
        return no_memory(call_error(call));
    *segment = (vnor_segment){range->offset, range->size, NULL};
    call->job.segments = segment;
    call->job.segment_count = 1;
    /* The job refuses a larger range before it reads. */
    vnor_status status =
        call_reserve_bulk(call, min_u64(range->size, call->host->device.part->info.size));
    call->job.buffer = call->bulk.bytes;
    return status;
}

static vnor_status take_data(struct call *call) {
    struct job *job = &call->job;
    if (job->kind == JOB_WRITE && !(job->buffer = arena_allocate(&call->arena, 1, MAX_BLOCK_SIZE)))
        return no_memory(call_error(call));
    job->segment_count = call->request->program->n_offsets;
    return take_segments(call, call->request->program, &job->segments);
}

static vnor_status take_blocks(struct call *call) {
    const Vnor__Blocks *list = call->request->erase;
    struct job *job = &call->job;
    if (block_set_from_list(call->host->device.part, list->blocks, list->n_blocks, &job->blocks,
                            &job->error))
        return job_explain(job, call->host->name, call_error(call));
    return VNOR_OK;
}

#define KIND(name) [VNOR__REQUEST__KIND_##name - VNOR__REQUEST__KIND_IDENTIFY]

static const struct {
    enum job_kind kind;
    bool extended;
    phase_fn *take_arguments;
} jobs[] = {
    KIND(IDENTIFY) = {JOB_IDENTIFY, false, NULL},
    KIND(READ) = {JOB_READ, false, take_range},
    KIND(PROGRAM) = {JOB_PROGRAM, false, take_data},
    KIND(WRITE) = {JOB_WRITE, false, take_data},
    KIND(VERIFY) = {JOB_VERIFY, false, take_data},
    KIND(ERASE) = {JOB_ERASE, false, take_blocks},
    KIND(ERASE_CHIP) = {JOB_ERASE_CHIP, false, NULL},
    KIND(PROTECT) = {JOB_PROTECT, false, take_blocks},
    KIND(UNPROTECT) = {JOB_UNPROTECT, false, take_blocks},
    KIND(EXTENDED_READ) = {JOB_READ, true, take_range},
    KIND(EXTENDED_PROGRAM) = {JOB_PROGRAM, true, take_data},
    KIND(EXTENDED_LOCK) = {JOB_LOCK_EXTENDED, true, NULL},
};

static bool wind_up(struct task *task) {
    job_cancel(&call_of_task(task)->job);
    return true;
}

static vnor_status start_job(struct call *call) {
    size_t index = call->request->kind_case - VNOR__REQUEST__KIND_IDENTIFY;
    call->job.kind = jobs[index].kind;
    call->job.extended = jobs[index].extended;
    call->task.wind_up = wind_up;
    if (call->job.kind == JOB_IDENTIFY || call->job.kind == JOB_READ ||
        call->job.kind == JOB_VERIFY)
        call->task.access = ACCESS_READ;
    if (call->request->data.len && jobs[index].take_arguments != take_data)
        return fail(call_error(call), VNOR_E_INVALID, "this kind of request takes no data");
    return jobs[index].take_arguments ? jobs[index].take_arguments(call) : VNOR_OK;
}

static void answer_identity(struct call *call) {
    const struct identity *found = &call->job.identity;
    Vnor__Identity *message = ANSWER(call, IDENTITY, identity, NEW(&call->arena, vnor__identity));
    if (!message)
        return;
    message->maker = found->maker;
    message->device = found->device;
    message->has_cfi = call->host->device.part->info.has_cfi;
    message->factory_locked = found->factory_locked;
    message->security_code = found->security_code;
}

STEP(run_job) {
    if (call->handle && handover_report_loss(call->handle, call_error(call)))
        return error_prefix(call_error(call), "cannot use %s", call->host->name);
    vnor_status status = job_run(device, &call->job, budget);
    if (status == STATUS_PENDING) {
        call->done = job_progress(device, &call->job);
        call->total = call->job.total;
    } else if (status) {
        job_explain(&call->job, call->host->name, call_error(call));
    } else if (call->job.kind == JOB_IDENTIFY) {
        answer_identity(call);
    }
    return status;
}

const struct request_kind request_job = {.scope = OF_USABLE_CHIP,
                                         .start = start_job,
                                         .step = run_job,
                                         .needs_bus = true,
                                         .takes_data = true};
