/* Requests that restore and delete chips. The instance's queue is paused while a worker changes its
 * files. Neither request needs the spinlock, because a direct client is simply left behind with the
 * old memory. */
#include "daemon/chips/lifecycle.h"
#include "daemon/chips/scheduler.h"
#include "daemon/requests/handlers/handlers.h"
#include "lib/part/part_file.h"

#include <stdlib.h>

static vnor_status pause_instance(struct request *request) {
    scheduler_run(request->instance);
    request->instance->queue.is_paused = request->transfer.has_paused = true;
    return VNOR_OK;
}

static void resume_instance(struct instance *instance) {
    instance->queue.is_paused = false;
    scheduler_run(instance);
}

static vnor_status start_restore(struct request *request) {
    if (store_check_name("snapshot", request->message->restore->name, request_error(request)))
        return request_error(request)->status;
    return choose_source(request, request->message->restore->name);
}

static vnor_status restore(struct request *request) {
    struct transfer *transfer = &request->transfer;
    if (load_snapshot(request))
        return request_error(request)->status;
    /* The part must not change, because clients with open handles rely on it. */
    if (!instance_has_part(request->instance) ||
        !part_equals(&transfer->copy.record->nv.config.part, request->instance->device.part))
        return fail(request_error(request), VNOR_E_CORRUPT, "the snapshot is of another part");
    transfer->copy.record->nv.config.clock = request->instance->chip.nv.config.clock;
    transfer->copy.record->nv.config.speed = request->instance->chip.nv.config.speed;
    if (!transfer->stored)
        return make_scratch(request);
    return store_replace(chip_store, transfer->stored, &transfer->copy, &transfer->loaded,
                         request_error(request));
}

static vnor_status end_restore(struct request *request, vnor_status status) {
    struct instance *instance = request->instance;
    const struct loaded_chip *loaded = &request->transfer.loaded;
    end_copy(request, status);
    if (!status && instance->is_deleted) { /* A scratch chip's owner has gone meanwhile. */
        budget_return(BUDGET_SCRATCH, chip_footprint(&loaded->record->nv.config));
        free(loaded->record);
        memory_release(loaded->memory);
        return instance_check(instance, request_error(request));
    }
    if (!status)
        lifecycle_restore(instance, loaded);
    if (request->transfer.has_paused)
        resume_instance(instance);
    return status;
}

const struct request_kind request_restore = {.scope = NEEDS_CHIP,
                                             .verb = "restore",
                                             .start = start_restore,
                                             .prepare = pause_instance,
                                             .work = restore,
                                             .end = end_restore};

static vnor_status start_delete(struct request *request) {
    const struct instance *instance = registry_find(request->message->delete_->name);
    if (instance && !instance->storage.stored)
        request->work_item.lane = LANE_MEMORY;
    return VNOR_OK;
}

static vnor_status prepare_delete(struct request *request) {
    struct instance *instance;
    if (registry_require(request->message->delete_->name, &instance, request_error(request)))
        return request_error(request)->status;
    /* The scratch chip may have gone meanwhile, and a stored one have taken its name. */
    if (request->work_item.lane == LANE_MEMORY && instance->storage.stored)
        return fail(request_error(request), VNOR_E_NOT_FOUND, "chip %s has been deleted",
                    instance->name);
    request->instance = instance_ref(instance);
    request->transfer.stored = instance->storage.stored;
    return pause_instance(request);
}

static vnor_status delete_files(struct request *request) {
    struct stored_chip *stored = request->transfer.stored;
    return stored ? store_delete(chip_store, stored, request_error(request)) : VNOR_OK;
}

static vnor_status end_delete(struct request *request, vnor_status status) {
    if (!status && !request->instance->is_deleted)
        lifecycle_remove(request->instance);
    else if (request->transfer.has_paused)
        resume_instance(request->instance);
    return status;
}

const struct request_kind request_delete_ = {.verb = "delete",
                                             .start = start_delete,
                                             .prepare = prepare_delete,
                                             .work = delete_files,
                                             .end = end_delete};
