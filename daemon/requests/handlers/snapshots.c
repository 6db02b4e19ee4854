/* Requests that save, list, delete and export snapshots. */
#include "daemon/requests/handlers/handlers.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

vnor_status choose_source(struct request *request, const char *snapshot) {
    request->transfer.stored = request->instance->storage.stored;
    request->transfer.snapshot = snapshot;
    request->skips_task = *snapshot;
    return *snapshot ? store_check_name("snapshot", snapshot, request_error(request)) : VNOR_OK;
}

/* An operation that is under way has not changed the cells yet, and is left out. */
vnor_status copy_chip(struct request *request) {
    const struct device *device = &request->instance->device;
    if (request_charge(request, chip_footprint(&device->chip->nv.config)))
        return request_error(request)->status;
    request->transfer.copy = storage_copy(request->instance);
    return request->transfer.copy ? VNOR_OK : no_memory(request_error(request));
}

vnor_status load_snapshot(struct request *request) {
    uint8_t *bytes;
    size_t size;
    if (snapshot_store_load(&request->instance->snapshots, request->transfer.stored,
                            request->transfer.snapshot, &bytes, &size, request_error(request)))
        return request_error(request)->status;
    vnor_status status = copy_decode(bytes, size, &request->transfer.copy, request_error(request));
    free(bytes);
    return status;
}

static vnor_status free_copy(struct request *request, vnor_status status) {
    free(request->transfer.copy);
    return status;
}

static vnor_status take_snapshot_name(struct request *request, const char *name) {
    request->transfer.stored = request->instance->storage.stored;
    request->transfer.snapshot = name;
    return store_check_name("snapshot", name, request_error(request));
}

static vnor_status start_save(struct request *request) {
    request->instance->snapshots.was_used = true;
    return take_snapshot_name(request, request->message->snapshot_save->name);
}

static vnor_status save(struct request *request) {
    struct snapshot_entry entry = {.created = time(NULL),
                                   .time_ns = request->transfer.copy->counters.now_ns};
    snprintf(entry.name, sizeof entry.name, "%s", request->transfer.snapshot);
    uint8_t *bytes;
    size_t size;
    if (copy_encode(request->transfer.copy, &bytes, &size, request_error(request)))
        return request_error(request)->status;
    entry.size = size;
    vnor_status status =
        snapshot_store_save(&request->instance->snapshots, request->transfer.stored, &entry, bytes,
                            request_error(request));
    free(bytes);
    return status;
}

const struct request_kind request_snapshot_save = {.scope = NEEDS_USABLE_CHIP,
                                                   .verb = "snapshot",
                                                   .start = start_save,
                                                   .access = ACCESS_INSPECT,
                                                   .run = copy_chip,
                                                   .work = save,
                                                   .end = free_copy};

static vnor_status start_list(struct request *request) {
    return choose_source(request, "");
}

static vnor_status list(struct request *request) {
    struct arena *arena = &request->arena;
    struct snapshot_entry *entries = arena_allocate(arena, MAX_SNAPSHOTS, sizeof *entries);
    Vnor__SnapshotList *message =
        SET_REPLY(request, SNAPSHOTS, snapshots, NEW(arena, vnor__snapshot_list));
    size_t count;
    if (!entries || !message)
        return no_memory(request_error(request));
    if (snapshot_store_list(&request->instance->snapshots, request->transfer.stored, entries,
                            &count, request_error(request)))
        return request_error(request)->status;
    if (!(message->snapshots = NEW_LIST(arena, vnor__snapshot, count)))
        return no_memory(request_error(request));
    message->n_snapshots = count;
    for (size_t i = 0; i < count; i++) {
        message->snapshots[i]->name = entries[i].name;
        message->snapshots[i]->created = entries[i].created;
        message->snapshots[i]->time_ns = entries[i].time_ns;
        message->snapshots[i]->size = entries[i].size;
    }
    return VNOR_OK;
}

const struct request_kind request_snapshots = {
    .scope = NEEDS_CHIP, .verb = "list the snapshots of", .start = start_list, .work = list};

static vnor_status start_delete(struct request *request) {
    return take_snapshot_name(request, request->message->snapshot_delete->name);
}

static vnor_status delete_one(struct request *request) {
    return snapshot_store_delete(&request->instance->snapshots, request->transfer.stored,
                                 request->transfer.snapshot, request_error(request));
}

const struct request_kind request_snapshot_delete = {
    .scope = NEEDS_CHIP, .verb = "delete a snapshot of", .start = start_delete, .work = delete_one};

static vnor_status start_export(struct request *request) {
    return choose_source(request, request->message->export_chip->name);
}

static vnor_status export_bytes(struct request *request) {
    struct error *error = request_error(request);
    struct bulk file;
    const struct transfer *transfer = &request->transfer;
    vnor_status status;
    if (transfer->copy)
        status = copy_encode(transfer->copy, &file.bytes, &file.size, error);
    else
        status = snapshot_store_load(&request->instance->snapshots, transfer->stored,
                                     transfer->snapshot, &file.bytes, &file.size, error);
    if (status)
        return status;
    if (budget_take(BUDGET_BUFFERS, file.size, error)) {
        free(file.bytes);
        return error->status;
    }
    request->bulk = file;
    return VNOR_OK;
}

const struct request_kind request_export_chip = {.scope = NEEDS_CHIP,
                                                 .verb = "export",
                                                 .start = start_export,
                                                 .access = ACCESS_INSPECT,
                                                 .run = copy_chip,
                                                 .work = export_bytes,
                                                 .end = free_copy};
