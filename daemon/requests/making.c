/* Making chips: create, clone and import. The files and the large copies are the worker's job. */
#include "daemon/registry.h"
#include "daemon/requests/requests.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* ---- A new chip, from wherever ---- */

/* The chip that each of the worker's lanes is making, which is not in the registry yet. */
static const struct making *under_way[LANES];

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

static bool name_is_taken(const char *name) {
    for (enum lane lane = 0; lane < LANES; lane++)
        if (under_way[lane] && strcmp(under_way[lane]->name, name) == 0)
            return true;
    return registry_find(name) != NULL;
}

static size_t count_chips(void) {
    size_t count = registry_count();
    for (enum lane lane = 0; lane < LANES; lane++)
        count += under_way[lane] != NULL;
    return count;
}

static void pick_name(struct making *making) {
    static uint64_t last;
    do
        snprintf(making->name, sizeof making->name, "scratch-%" PRIu64, ++last);
    while (name_is_taken(making->name));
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
    if (name_is_taken(making->name))
        return fail(error, VNOR_E_EXISTS, "a chip of that name exists already");
    if (count_chips() >= MAX_CHIPS)
        return fail(error, VNOR_E_LIMIT, "the daemon hosts at most %d chips", MAX_CHIPS);
    if (session_make_room(call->connection, error))
        return error->status;
    under_way[call->chore.lane] = making;
    return (making->host = host_new(making->name)) ? VNOR_OK : no_memory(error);
}

vnor_status make_scratch(struct call *call) {
    struct making *making = &call->making;
    size_t size = chip_footprint(&making->copy->record.nv.config);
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
    if (prepare_opened(call, &parts[making->copy->record.nv.config.part]))
        return call_error(call)->status;
    if (is_scratch(call))
        return make_scratch(call);
    return store_create(server.store, making->name, making->copy, &making->made, call_error(call));
}

static vnor_status end_new(struct call *call, vnor_status status) {
    struct host *host = call->making.host;
    if (under_way[call->chore.lane] == &call->making)
        under_way[call->chore.lane] = NULL;
    call->chore.lane = LANE_DISK; /* for the connection's next request */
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
    if (create->scratch)
        call->chore.lane = LANE_MEMORY;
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
    record_factory(&making->copy->record.nv, &making->config, making->copy->cells,
                   making->copy->aux);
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
    if (copy->scratch && !*copy->snapshot)
        call->chore.lane = LANE_MEMORY;
    if (copy->set_clock && (unsigned)copy->clock > VNOR_CLOCK_SKIP)
        return fail(call_error(call), VNOR_E_INVALID, "there is no clock %d", copy->clock);
    return take_name(call, copy->name);
}

static vnor_status make_copy(struct call *call) {
    if (call->request->clone->set_clock)
        call->making.copy->record.nv.config.clock = call->request->clone->clock;
    return make(call);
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
                                           .access = ACCESS_INSPECT,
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
