/* The harness's hand on cells, protection, faults and cuts. */
#include "lib/chip/harness.h"
#include "daemon/requests/requests.h"

#include <string.h>

STEP(peek) {
    const Vnor__Range *range = call->request->peek;
    if (range_check(range->offset, range->size, device->part->info.size, call_error(call)) ||
        call_reserve_bulk(call, range->size))
        return call_error(call)->status;
    memcpy(call->bulk.bytes, device->cells + range->offset, range->size);
    return VNOR_OK;
}

const struct request_kind request_peek = {
    .scope = OF_USABLE_CHIP, .verb = "peek at", .access = ACCESS_INSPECT, .step = peek};

STEP(load) {
    const Vnor__Segments *list = call->request->load;
    const vnor_segment *segments = NULL;
    vnor_status status = take_segments(call, list, &segments);
    return status ? status : chip_load(device, segments, list->n_offsets, call_error(call));
}

const struct request_kind request_load = {
    .scope = OF_USABLE_CHIP, .verb = "load", .step = load, .takes_data = true};

STEP(set_protection) {
    const Vnor__SetProtection *wish = call->request->set_protection;
    struct block_set blocks;
    if (block_set_from_list(device->part, wish->blocks, wish->n_blocks, &blocks, call_error(call)))
        return call_error(call)->status;
    chip_set_protection(device, &blocks, wish->is_protected);
    return VNOR_OK;
}

const struct request_kind request_set_protection = {
    .scope = OF_USABLE_CHIP, .verb = "set the protection of", .step = set_protection};

static void put_fault(Vnor__Fault *message, const struct chip_fault *fault) {
    vnor_fault public_fault = fault_to_public(fault);
    *message = wire_from_fault(&public_fault);
}

STEP(add_fault) {
    const struct nv_state *nv = &device->chip->nv;
    vnor_fault fault = wire_to_fault(call->request->fault_add);
    if (!ANSWER(call, FAULT, fault, NEW(&call->arena, vnor__fault)))
        return no_memory(call_error(call));
    if (chip_add_fault(device, &fault, &fault.id, call_error(call)))
        return call_error(call)->status;
    put_fault(call->reply.fault, &nv->faults[nv->fault_count - 1]);
    return VNOR_OK;
}

const struct request_kind request_fault_add = {
    .scope = OF_USABLE_CHIP, .verb = "add a fault to", .step = add_fault};

STEP(list_faults) {
    const struct nv_state *nv = &device->chip->nv;
    struct arena *arena = &call->arena;
    Vnor__FaultList *list = ANSWER(call, FAULTS, faults, NEW(arena, vnor__fault_list));
    if (list && (list->faults = NEW_LIST(arena, vnor__fault, nv->fault_count)))
        for (; list->n_faults < nv->fault_count; list->n_faults++)
            put_fault(list->faults[list->n_faults], &nv->faults[list->n_faults]);
    return VNOR_OK;
}

const struct request_kind request_faults = {.scope = OF_USABLE_CHIP,
                                            .verb = "list the faults of",
                                            .access = ACCESS_INSPECT,
                                            .step = list_faults};

STEP(clear_fault) {
    return chip_clear_fault(device, call->request->fault_clear->id, call_error(call));
}

const struct request_kind request_fault_clear = {
    .scope = OF_USABLE_CHIP, .verb = "clear a fault of", .step = clear_fault};

STEP(arm_cut) {
    vnor_cut cut = wire_to_cut(call->request->arm_cut);
    return chip_arm_cut(device, &cut, call_error(call));
}

const struct request_kind request_arm_cut = {
    .scope = OF_USABLE_CHIP, .verb = "arm a cut on", .step = arm_cut};
