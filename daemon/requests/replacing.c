/*
 * Restoring and deleting chips. The chip is frozen while the worker changes its files. Neither
 * needs the cycle lock: a direct client is simply left behind with the old memory.
 */
#include "daemon/registry.h"
#include "daemon/requests/requests.h"

#include <stdlib.h>

static vnor_status freeze(struct call *call) {
    schedule_run(call->host);
    call->host->is_frozen = call->making.has_frozen = true;
    return VNOR_OK;
}

static void thaw(struct host *host) {
    host->is_frozen = false;
    schedule_run(host);
}

static vnor_status start_restore(struct call *call) {
    if (store_check_name("snapshot", call->request->restore->name, call_error(call)))
        return call_error(call)->status;
    return choose_source(call, call->request->restore->name);
}

static vnor_status restore(struct call *call) {
    struct making *making = &call->making;
    if (load_snapshot(call, call->request->restore->name))
        return call_error(call)->status;
    /* Open handles know the part. */
    if (&parts[making->copy->record.nv.config.part] != call->host->device.part)
        return fail(call_error(call), VNOR_E_CORRUPT, "the snapshot is of another part");
    if (!making->stored)
        return make_scratch(call);
    return store_replace(server.store, making->stored, making->copy, &making->made,
                         call_error(call));
}

static void install_restored(struct host *host, const struct loaded_chip *made) {
    struct error why;
    fail(&why, VNOR_E_CANCELLED, "%s was restored from a snapshot meanwhile", host->name);
    schedule_cancel_started(host, &why);
    host_install(host, made);
    journal_add(&host->journal, &(struct chip_event){.kind = VNOR_EVENT_POWER,
                                                     .code = true,
                                                     .data = host->chip.pins.supply_mv,
                                                     .time_ns = chip_now(&host->chip),
                                                     .count = 1,
                                                     .block = NO_BLOCK});
}

static vnor_status end_restore(struct call *call, vnor_status status) {
    struct host *host = call->host;
    const struct loaded_chip *made = &call->making.made;
    free(call->making.copy);
    if (!status && host->is_deleted) { /* a scratch chip, whose owner has gone meanwhile */
        budget_return(BUDGET_SCRATCH, chip_footprint(&made->record.nv.config));
        memory_release(made->memory);
        return host_check(host, call_error(call));
    }
    if (!status)
        install_restored(host, made);
    if (call->making.has_frozen)
        thaw(host);
    return status;
}

const struct request_kind request_restore = {.scope = OF_CHIP,
                                             .verb = "restore",
                                             .start = start_restore,
                                             .prepare = freeze,
                                             .work = restore,
                                             .end = end_restore};

static vnor_status start_delete(struct call *call) {
    const struct host *host = registry_find(call->request->delete_->name);
    if (host && !host->stored)
        call->chore.lane = LANE_MEMORY;
    return VNOR_OK;
}

static vnor_status prepare_delete(struct call *call) {
    struct host *host;
    if (registry_require(call->request->delete_->name, &host, call_error(call)))
        return call_error(call)->status;
    /* The scratch chip may have gone meanwhile, and a stored one have taken its name. */
    if (call->chore.lane == LANE_MEMORY && host->stored)
        return fail(call_error(call), VNOR_E_NOT_FOUND, "chip %s has been deleted", host->name);
    call->host = host_retain(host);
    call->making.stored = host->stored;
    return freeze(call);
}

static vnor_status delete_files(struct call *call) {
    struct stored_chip *stored = call->making.stored;
    return stored ? store_delete(server.store, stored, call_error(call)) : VNOR_OK;
}

static vnor_status end_delete(struct call *call, vnor_status status) {
    call->chore.lane = LANE_DISK; /* for the connection's next request */
    if (!status && !call->host->is_deleted)
        registry_remove(call->host);
    else if (call->making.has_frozen)
        thaw(call->host);
    return status;
}

const struct request_kind request_delete = {.verb = "delete",
                                            .start = start_delete,
                                            .prepare = prepare_delete,
                                            .work = delete_files,
                                            .end = end_delete};
