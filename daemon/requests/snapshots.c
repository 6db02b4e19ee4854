/* Saving, listing, deleting and exporting snapshots. */
#include "daemon/requests/requests.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

vnor_status choose_source(struct call *call, const char *snapshot) {
    call->making.stored = call->host->stored;
    call->skips_step = *snapshot;
    return *snapshot ? store_check_name("snapshot", snapshot, call_error(call)) : VNOR_OK;
}

/* An operation that is under way has not changed the cells yet, and is left out. */
vnor_status copy_chip(struct call *call, const struct device *device, struct run_budget *budget) {
    (void)budget;
    if (call_charge(call, chip_footprint(&device->chip->nv.config)))
        return call_error(call)->status;
    return (call->making.copy = host_copy(call->host)) ? VNOR_OK : no_memory(call_error(call));
}

vnor_status load_snapshot(struct call *call, const char *name) {
    uint8_t *bytes;
    size_t size;
    if (shelf_load(&call->host->shelf, call->making.stored, name, &bytes, &size, call_error(call)))
        return call_error(call)->status;
    vnor_status status = copy_decode(bytes, size, &call->making.copy, call_error(call));
    free(bytes);
    return status;
}

static vnor_status free_copy(struct call *call, vnor_status status) {
    free(call->making.copy);
    return status;
}

/* All of these requests are a Name. */
static const char *name_of(const struct call *call) {
    return call->request->snapshot_save->name;
}

static vnor_status start_named(struct call *call) {
    call->making.stored = call->host->stored;
    return store_check_name("snapshot", name_of(call), call_error(call));
}

static vnor_status save(struct call *call) {
    struct snapshot_entry entry = {.created = time(NULL),
                                   .time_ns = call->making.copy->counters.now_ns};
    snprintf(entry.name, sizeof entry.name, "%s", name_of(call));
    uint8_t *bytes;
    size_t size;
    if (copy_encode(call->making.copy, &bytes, &size, call_error(call)))
        return call_error(call)->status;
    entry.size = size;
    vnor_status status =
        shelf_save(&call->host->shelf, call->making.stored, &entry, bytes, call_error(call));
    free(bytes);
    return status;
}

const struct request_kind request_snapshot_save = {.scope = OF_USABLE_CHIP,
                                                   .verb = "snapshot",
                                                   .start = start_named,
                                                   .access = ACCESS_INSPECT,
                                                   .step = copy_chip,
                                                   .work = save,
                                                   .end = free_copy};

static vnor_status start_list(struct call *call) {
    return choose_source(call, "");
}

static vnor_status list(struct call *call) {
    struct arena *arena = &call->arena;
    struct snapshot_entry *entries = arena_allocate(arena, MAX_SNAPSHOTS, sizeof *entries);
    Vnor__SnapshotList *message =
        ANSWER(call, SNAPSHOTS, snapshots, NEW(arena, vnor__snapshot_list));
    size_t count;
    if (!entries || !message)
        return no_memory(call_error(call));
    if (shelf_list(&call->host->shelf, call->making.stored, entries, &count, call_error(call)))
        return call_error(call)->status;
    if (!(message->snapshots = NEW_LIST(arena, vnor__snapshot, count)))
        return no_memory(call_error(call));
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
    .scope = OF_CHIP, .verb = "list the snapshots of", .start = start_list, .work = list};

static vnor_status delete_one(struct call *call) {
    return shelf_delete(&call->host->shelf, call->making.stored, name_of(call), call_error(call));
}

const struct request_kind request_snapshot_delete = {
    .scope = OF_CHIP, .verb = "delete a snapshot of", .start = start_named, .work = delete_one};

static vnor_status start_export(struct call *call) {
    return choose_source(call, name_of(call));
}

static vnor_status export_bytes(struct call *call) {
    struct error *error = call_error(call);
    struct bulk file;
    if (call->making.copy ? copy_encode(call->making.copy, &file.bytes, &file.size, error)
                          : shelf_load(&call->host->shelf, call->making.stored, name_of(call),
                                       &file.bytes, &file.size, error))
        return error->status;
    if (budget_take(BUDGET_BUFFERS, file.size, error)) {
        free(file.bytes);
        return error->status;
    }
    call->bulk = file;
    return VNOR_OK;
}

const struct request_kind request_export = {.scope = OF_CHIP,
                                            .verb = "export",
                                            .start = start_export,
                                            .access = ACCESS_INSPECT,
                                            .step = copy_chip,
                                            .work = export_bytes,
                                            .end = free_copy};
