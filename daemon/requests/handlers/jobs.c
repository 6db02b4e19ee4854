/* The high-level requests, each of which runs one job of the driver in lib/driver/. */
#include "daemon/requests/handlers/handlers.h"

/* ---- Arguments ---- */

static vnor_status take_range(struct request *request, const Vnor__Range *range) {
    vnor_segment *segment = arena_allocate(&request->arena, 1, sizeof *segment);
    if (!segment)
        return no_memory(request_error(request));
    *segment = (vnor_segment){range->offset, range->size, NULL};
    request->job.segments = segment;
    request->job.segment_count = 1;
    /* The buffer need not be larger than the chip, because the job refuses a larger range before it
     * reads. */
    vnor_status status = request_reserve_bulk(
        request, min_u64(range->size, request->instance->device.part->info.size));
    request->job.buffer = request->bulk.bytes;
    return status;
}

static vnor_status take_data(struct request *request, const Vnor__Segments *list) {
    struct job *job = &request->job;
    if (job->kind == JOB_WRITE &&
        !(job->buffer = arena_allocate(&request->arena, 1,
                                       part_largest_block(request->instance->device.part))))
        return no_memory(request_error(request));
    job->only_checks = list->only_check;
    job->segment_count = list->n_offsets;
    return request_take_segments(request, list, &job->segments);
}

static vnor_status take_blocks(struct request *request, const Vnor__Blocks *list) {
    struct job *job = &request->job;
    if (block_set_from_list(request->instance->device.part, list->blocks, list->n_blocks,
                            &job->blocks, &job->error))
        return job_explain(job, request->instance->name, request_error(request));
    return VNOR_OK;
}

/* ---- Running a job ---- */

static bool request_stop(struct task *task) {
    job_cancel(&CONTAINER_OF(task, struct request, task)->job);
    return true;
}

enum area { IN_ARRAY, IN_EXTENDED_BLOCK };

static void set_job(struct request *request, enum job_kind kind, enum area area) {
    request->job.kind = kind;
    request->job.extended = area == IN_EXTENDED_BLOCK;
    request->task.request_stop = request_stop;
}

static void answer_identity(struct request *request) {
    const struct identity *found = &request->job.identity;
    Vnor__Identity *message =
        SET_REPLY(request, IDENTITY, identity, NEW(&request->arena, vnor__identity));
    if (!message)
        return;
    message->maker = found->maker;
    message->device = found->device;
    message->device_2 = found->device_2;
    message->device_3 = found->device_3;
    message->has_cfi = request->instance->device.part->info.has_cfi;
    message->factory_locked = found->factory_locked;
    message->security_code = found->security_code;
}

static void answer_write(struct request *request) {
    Vnor__WriteCounts *counts = NEW(&request->arena, vnor__write_counts);
    request->reply.written = counts;
    if (!counts)
        return;
    counts->erased_blocks = request->job.erased_blocks;
    counts->erased_bytes = request->job.erased_bytes;
    counts->programmed_bytes = request->job.programmed_bytes;
}

/* A large chip's cells are seldom in the processor's caches, and their pages may have to be mapped
 * first. So its jobs get this much less to do in a slice. */
enum { LARGE_CHIP_SLOWDOWN = 8 };

static vnor_status run_job(struct request *request) {
    const struct device *device = &request->instance->device;
    if (request->handle && handover_report_loss(request->handle, request_error(request)))
        return error_prefix(request_error(request), "cannot use %s", request->instance->name);
    if (is_large_chip(&device->chip->nv.config))
        request->task.budget.cycles /= LARGE_CHIP_SLOWDOWN;
    vnor_status status = job_run(device, &request->job, &request->task.budget);
    if (status == STATUS_PENDING) {
        request->progress.done = job_progress(device, &request->job);
        request->progress.total = request->job.total;
    } else if (status) {
        job_explain(&request->job, request->instance->name, request_error(request));
    } else if (request->job.kind == JOB_IDENTIFY) {
        answer_identity(request);
    } else if (request->job.kind == JOB_WRITE) {
        answer_write(request);
    }
    return status;
}

/* ---- The requests ---- */

#define JOB_FIELDS .scope = NEEDS_USABLE_CHIP, .run = run_job, .needs_bus = true

static vnor_status start_identify(struct request *request) {
    set_job(request, JOB_IDENTIFY, IN_ARRAY);
    return VNOR_OK;
}

const struct request_kind request_identify = {JOB_FIELDS, .start = start_identify,
                                              .access = ACCESS_READ};

static vnor_status start_read(struct request *request) {
    set_job(request, JOB_READ, IN_ARRAY);
    return take_range(request, request->message->read);
}

const struct request_kind request_read = {JOB_FIELDS, .start = start_read, .access = ACCESS_READ};

static vnor_status start_program(struct request *request) {
    set_job(request, JOB_PROGRAM, IN_ARRAY);
    return take_data(request, request->message->program);
}

const struct request_kind request_program = {JOB_FIELDS, .start = start_program,
                                             .takes_data = true};

static vnor_status start_write(struct request *request) {
    set_job(request, JOB_WRITE, IN_ARRAY);
    return take_data(request, request->message->write);
}

const struct request_kind request_write = {JOB_FIELDS, .start = start_write, .takes_data = true};

static vnor_status start_verify(struct request *request) {
    set_job(request, JOB_VERIFY, IN_ARRAY);
    return take_data(request, request->message->verify);
}

const struct request_kind request_verify = {JOB_FIELDS, .start = start_verify,
                                            .access = ACCESS_READ, .takes_data = true};

static vnor_status start_erase(struct request *request) {
    set_job(request, JOB_ERASE, IN_ARRAY);
    return take_blocks(request, request->message->erase);
}

const struct request_kind request_erase = {JOB_FIELDS, .start = start_erase};

static vnor_status start_erase_chip(struct request *request) {
    set_job(request, JOB_ERASE_CHIP, IN_ARRAY);
    return VNOR_OK;
}

const struct request_kind request_erase_chip = {JOB_FIELDS, .start = start_erase_chip};

static vnor_status start_protect(struct request *request) {
    set_job(request, JOB_PROTECT, IN_ARRAY);
    return take_blocks(request, request->message->protect);
}

const struct request_kind request_protect = {JOB_FIELDS, .start = start_protect};

static vnor_status start_unprotect(struct request *request) {
    set_job(request, JOB_UNPROTECT, IN_ARRAY);
    return take_blocks(request, request->message->unprotect);
}

const struct request_kind request_unprotect = {JOB_FIELDS, .start = start_unprotect};

static vnor_status start_extended_read(struct request *request) {
    set_job(request, JOB_READ, IN_EXTENDED_BLOCK);
    return take_range(request, request->message->extended_read);
}

const struct request_kind request_extended_read = {JOB_FIELDS, .start = start_extended_read,
                                                   .access = ACCESS_READ};

static vnor_status start_extended_program(struct request *request) {
    set_job(request, JOB_PROGRAM, IN_EXTENDED_BLOCK);
    return take_data(request, request->message->extended_program);
}

const struct request_kind request_extended_program = {JOB_FIELDS, .start = start_extended_program,
                                                      .takes_data = true};

static vnor_status start_extended_lock(struct request *request) {
    set_job(request, JOB_LOCK_EXTENDED, IN_EXTENDED_BLOCK);
    return VNOR_OK;
}

const struct request_kind request_extended_lock = {JOB_FIELDS, .start = start_extended_lock};
