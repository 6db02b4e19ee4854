/* Making, replacing and deleting chips. The files and the large copies are the worker's job. */
#include "daemon/registry.h"
#include "daemon/requests/requests.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* ---- A new chip, from wherever ---- */

static bool is_scratch(const struct call *call) {
    const Vnor__Request *request = call->request;
    return request->kind_case == VNOR__REQUEST__KIND_CREATE ? request->create->scratch
                                                            : request->clone->scratch;
}

static vnor_status take_name(struct call *call, const char *name) {
    if (!*name && is_scratch(call))
        return VNOR_OK;
    if (store_check_name("chip", name, call_error(call)))
        return call_error(call)->status;
    snprintf(call->making.name, sizeof call->making.name, "%s", name);
    call->subject = call->making.name;
    return VNOR_OK;
}

static void pick_name(struct making *making) {
    static uint64_t last;
    do
        snprintf(making->name, sizeof making->name, "scratch-%" PRIu64, ++last);
    while (registry_find(making->name));
}

/* This and make() first take all that could run out, so that a chip that has been stored can also
 * be served. */
static vnor_status prepare_new(struct call *call) {
    struct making *making = &call->making;
    struct error *error = call_error(call);
    if (call->connection->is_closed)
        return fail(error, VNOR_E_CANCELLED, "its client has gone");
    if (!*making->name)
        pick_name(making);
    if (registry_find(making->name))
        return fail(error, VNOR_E_EXISTS, "a chip of that name exists already");
    if (registry_count() >= MAX_CHIPS)
        return fail(error, VNOR_E_LIMIT, "the daemon hosts at most %d chips", MAX_CHIPS);
    if (session_make_room(call->connection, error))
        return error->status;
    return (making->host = host_new(making->name)) ? VNOR_OK : no_memory(error);
}

static vnor_status make_scratch(struct call *call) {
    struct making *making = &call->making;
    size_t size = chip_footprint(&making->copy->record.kept.config);
    making->made.record = making->copy->record;
    if (budget_take(BUDGET_SCRATCH, size, call_error(call)))
        return call_error(call)->status;
    vnor_status status =
        memory_create_scratch(making->copy, &making->made.memory, call_error(call));
    if (status)
        budget_return(BUDGET_SCRATCH, size);
    return status;
}

static vnor_status make(struct call *call) {
    struct making *making = &call->making;
    if (prepare_opened(call, &parts[making->copy->record.kept.config.part]))
        return call_error(call)->status;
    if (is_scratch(call))
        return make_scratch(call);
    return store_create(server.store, making->name, making->copy, &making->made, call_error(call));
}

static vnor_status end_new(struct call *call, vnor_status status) {
    struct host *host = call->making.host;
    free(call->making.copy);
    if (status) {
        host_release(host);
        return status;
    }
    if (is_scratch(call)) {
        host->scratch_owner = call->connection;
        LIST_INSERT_HEAD(&call->connection->session.scratch_chips, host, of_scratch_owner);
        connection_watch_process(call->connection);
    }
    host_install(host, &call->making.made);
    registry_add(host);
    return answer_opened(call, host);
}

/* ---- create ---- */

static vnor_status start_create(struct call *call) {
    const Vnor__Create *create = call->request->create;
    if (take_name(call, create->name))
        return call_error(call)->status;
    const Vnor__Options *given =
        create->options ? create->options : &(Vnor__Options)VNOR__OPTIONS__INIT;
    if (given->maker > UINT16_MAX || given->device > UINT16_MAX)
        return fail(call_error(call), VNOR_E_INVALID, "a signature's codes have 16 bits");
    vnor_options options = wire_to_options(given);
    return config_from_options(&call->making.config, &options, call_error(call));
}

static vnor_status create(struct call *call) {
    struct making *making = &call->making;
    if (!(making->copy = copy_allocate(&making->config)))
        return no_memory(call_error(call));
    record_factory(&making->copy->record.kept, &making->config, making->copy->cells,
                   making->copy->spare);
    return make(call);
}

const struct request_kind request_create = {.verb = "create",
                                            .start = start_create,
                                            .prepare = prepare_new,
                                            .work = create,
                                            .end = end_new};

/* ---- clone and import: both are a Copy ---- */

static vnor_status start_copy(struct call *call) {
    const Vnor__Copy *copy = call->request->clone;
    if (copy->set_clock && (unsigned)copy->clock > VNOR_CLOCK_SKIP)
        return fail(call_error(call), VNOR_E_INVALID, "there is no clock %d", copy->clock);
    return take_name(call, copy->name);
}

static vnor_status make_copy(struct call *call) {
    if (call->request->clone->set_clock)
        call->making.copy->record.kept.config.clock = call->request->clone->clock;
    return make(call);
}

static vnor_status load_snapshot(struct call *call, const char *name) {
    uint8_t *bytes;
    size_t size;
    if (shelf_load(&call->host->shelf, call->making.stored, name, &bytes, &size, call_error(call)))
        return call_error(call)->status;
    vnor_status status = copy_decode(bytes, size, &call->making.copy, call_error(call));
    free(bytes);
    return status;
}

static vnor_status start_clone(struct call *call) {
    vnor_status status = start_copy(call);
    return status ? status : choose_source(call, call->request->clone->snapshot);
}

static vnor_status clone_chip(struct call *call) {
    vnor_status status =
        call->making.copy ? VNOR_OK : load_snapshot(call, call->request->clone->snapshot);
    return status ? status : make_copy(call);
}

const struct request_kind request_clone = {.scope = OF_CHIP,
                                           .verb = "make the clone",
                                           .start = start_clone,
                                           .step = copy_chip,
                                           .prepare = prepare_new,
                                           .work = clone_chip,
                                           .end = end_new};

static vnor_status import(struct call *call) {
    ProtobufCBinaryData file = call->request->data;
    vnor_status status = copy_decode(file.len ? file.data : (const uint8_t *)"", file.len,
                                     &call->making.copy, call_error(call));
    return status ? status : make_copy(call);
}

const struct request_kind request_import = {.verb = "import",
                                            .start = start_copy,
                                            .prepare = prepare_new,
                                            .work = import,
                                            .end = end_new,
                                            .takes_data = true};

/* ---- restore and delete. Neither needs the cycle lock: the old memory is simply left behind. ----
 */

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
    if (&parts[making->copy->record.kept.config.part] != call->host->device.part)
        return fail(call_error(call), VNOR_E_CORRUPT, "the snapshot is of another part");
    if (!making->stored)
        return make_scratch(call);
    return store_replace(server.store, making->stored, making->copy, &making->made,
                         call_error(call));
}

static vnor_status end_restore(struct call *call, vnor_status status) {
    struct host *host = call->host;
    const struct loaded_chip *made = &call->making.made;
    free(call->making.copy);
    if (!status && host->is_deleted) {
        budget_return(BUDGET_SCRATCH, chip_footprint(&made->record.kept.config));
        memory_release(made->memory);
        return host_check(host, call_error(call));
    }
    if (!status) {
        struct error why;
        fail(&why, VNOR_E_CANCELLED, "%s was restored from a snapshot meanwhile", host->name);
        schedule_cancel_started(host, &why);
        host_install(host, made);
        journal_add(&host->journal, &(struct note){.kind = NOTE_POWER,
                                                   .code = true,
                                                   .data = host->chip.pins.supply_mv,
                                                   .time_ns = chip_now(&host->chip),
                                                   .count = 1,
                                                   .block = NO_BLOCK});
    }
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

static vnor_status prepare_delete(struct call *call) {
    struct host *host;
    if (registry_require(call->request->delete_->name, &host, call_error(call)))
        return call_error(call)->status;
    call->host = host_retain(host);
    call->making.stored = host->stored;
    return freeze(call);
}

static vnor_status delete_files(struct call *call) {
    struct stored_chip *stored = call->making.stored;
    return stored ? store_delete(server.store, stored, call_error(call)) : VNOR_OK;
}

static vnor_status end_delete(struct call *call, vnor_status status) {
    if (!status && !call->host->is_deleted)
        registry_remove(call->host);
    else if (call->making.has_frozen)
        thaw(call->host);
    return status;
}

const struct request_kind request_delete = {
    .verb = "delete", .prepare = prepare_delete, .work = delete_files, .end = end_delete};
