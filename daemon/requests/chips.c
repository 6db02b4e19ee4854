/* Finding chips and looking at them. */
#include "daemon/registry.h"
#include "daemon/requests/requests.h"
#include "daemon/sync.h"

#include <stdlib.h>
#include <string.h>

static vnor_status list_parts(struct call *call) {
    struct arena *arena = &call->arena;
    Vnor__PartList *list = ANSWER(call, PARTS, parts, NEW(arena, vnor__part_list));
    if (list && (list->parts = arena_allocate(arena, PART_COUNT, sizeof *list->parts)))
        for (; list->n_parts < PART_COUNT; list->n_parts++)
            list->parts[list->n_parts] = part_message(arena, &parts[list->n_parts]);
    return VNOR_OK;
}

const struct request_kind request_parts = {.start = list_parts};

/* A chip that a stopped client holds is shown as it was last seen. */
static Vnor__Info *fresh_info(struct call *call, struct host *host) {
    schedule_run(host);
    return info_message(&call->arena, host);
}

static void add_to_list(struct host *host, void *context) {
    struct call *call = context;
    Vnor__InfoList *list = call->reply.chips;
    list->chips[list->n_chips++] = fresh_info(call, host);
}

static int by_name(const void *a, const void *b) {
    return strcmp((*(Vnor__Info *const *)a)->name, (*(Vnor__Info *const *)b)->name);
}

static vnor_status list_chips(struct call *call) {
    struct arena *arena = &call->arena;
    Vnor__InfoList *list = ANSWER(call, CHIPS, chips, NEW(arena, vnor__info_list));
    if (!list || !(list->chips = arena_allocate(arena, registry_count(), sizeof *list->chips)))
        return no_memory(call_error(call));
    registry_each(add_to_list, call);
    if (!arena->exhausted)
        qsort(list->chips, list->n_chips, sizeof *list->chips, by_name);
    return VNOR_OK;
}

const struct request_kind request_list = {.start = list_chips};

vnor_status prepare_opened(struct call *call, const struct part *part) {
    Vnor__Opened *opened = ANSWER(call, OPENED, opened, NEW(&call->arena, vnor__opened));
    if (!opened || !(opened->part = part_message(&call->arena, part)))
        return no_memory(call_error(call));
    return VNOR_OK;
}

vnor_status answer_opened(struct call *call, struct host *host) {
    call->reply.opened->name = host->name;
    return session_open(call->connection, host, &call->reply.opened->handle, call_error(call));
}

/* A chip with damaged files can be opened, to be looked at or restored. */
static vnor_status open_chip(struct call *call) {
    struct host *host;
    if (registry_require(call->request->open->name, &host, call_error(call)))
        return call_error(call)->status;
    if (!host_has_part(host))
        return host_check(host, call_error(call));
    vnor_status status = prepare_opened(call, host->device.part);
    return status ? status : answer_opened(call, host);
}

const struct request_kind request_open = {.start = open_chip};

static vnor_status close_chip(struct call *call) {
    session_close(call->connection, call->request->handle);
    return VNOR_OK;
}

const struct request_kind request_close = {.scope = OF_HANDLE, .start = close_chip};

static vnor_status give_info(struct call *call) {
    ANSWER(call, INFO, info, fresh_info(call, call->host));
    return VNOR_OK;
}

const struct request_kind request_info = {.scope = OF_CHIP, .start = give_info};

static vnor_status prepare_sync(struct call *call) {
    (void)call;
    sync_gather();
    return VNOR_OK;
}

static vnor_status write_out(struct call *call) {
    (void)call;
    sync_write();
    return VNOR_OK;
}

static void report_lost_data(struct host *host, void *context) {
    struct error *error = context;
    if (host->has_lost_data && !error->status) {
        *error = host->problem;
        error_prefix(error, "cannot sync until %s is restored or deleted", host->name);
    }
}

static vnor_status end_sync(struct call *call, vnor_status status) {
    if (status)
        return status;
    sync_finish(call_error(call));
    registry_each(report_lost_data, call_error(call));
    return call_error(call)->status;
}

const struct request_kind request_sync = {
    .prepare = prepare_sync, .work = write_out, .end = end_sync};
