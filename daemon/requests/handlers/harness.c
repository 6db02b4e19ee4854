/* Requests that change or read cells, protection, faults, cuts and the clock without using the bus.
 */
#include "lib/chip/harness.h"
#include "daemon/requests/handlers/handlers.h"
#include "lib/chip/change.h"
#include "lib/chip/versions.h"

#include <string.h>

/* Replies with a range of `memory`, which is as large as the array. NULL stands for zeros. */
static vnor_status reply_with_range(struct request *request, const Vnor__Range *range,
                                    const uint8_t *memory) {
    uint32_t size = request->instance->device.part->info.size;
    if (range_check(range->offset, range->size, size, request_error(request)) ||
        request_reserve_bulk(request, range->size))
        return request_error(request)->status;
    if (memory)
        memcpy(request->bulk.bytes, memory + range->offset, range->size);
    else
        memset(request->bulk.bytes, 0, range->size);
    return VNOR_OK;
}

static vnor_status peek(struct request *request) {
    return reply_with_range(request, request->message->peek, request->instance->device.cells);
}

const struct request_kind request_peek = {
    .scope = NEEDS_USABLE_CHIP, .verb = "peek at", .access = ACCESS_INSPECT, .run = peek};

static vnor_status find_changes(struct request *request) {
    const struct device *device = &request->instance->device;
    Vnor__Changed *changed =
        SET_REPLY(request, CHANGED, changed, NEW(&request->arena, vnor__changed));
    if (!changed)
        return no_memory(request_error(request));
    vnor_extent range = versions_changed_since(device, request->message->changes->version);
    changed->version = device->chip->bus.versions.latest;
    changed->offset = range.offset;
    changed->size = range.size;
    changed->power_losses = device->chip->disturbances.power_losses;
    return VNOR_OK;
}

const struct request_kind request_changes = {
    .scope = NEEDS_USABLE_CHIP, .verb = "mirror", .access = ACCESS_INSPECT, .run = find_changes};

static vnor_status list_unstable(struct request *request) {
    return reply_with_range(request, request->message->unstable,
                            request->instance->device.unstable);
}

const struct request_kind request_unstable = {.scope = NEEDS_USABLE_CHIP,
                                              .verb = "list the unstable bits of",
                                              .access = ACCESS_INSPECT,
                                              .run = list_unstable};

typedef vnor_status segments_fn(const struct device *device, const vnor_segment *segments,
                                size_t count, struct error *error);

static vnor_status apply_segments(struct request *request, const Vnor__Segments *list,
                                  segments_fn *apply) {
    const vnor_segment *segments = NULL;
    if (list->only_check)
        return fail(request_error(request), VNOR_E_INVALID,
                    "this kind of request cannot only check");
    if (request_take_segments(request, list, &segments))
        return request_error(request)->status;
    return apply(&request->instance->device, segments, list->n_offsets, request_error(request));
}

static vnor_status load(struct request *request) {
    return apply_segments(request, request->message->load, chip_load);
}

const struct request_kind request_load = {
    .scope = NEEDS_USABLE_CHIP, .verb = "load", .run = load, .takes_data = true};

static vnor_status set_unstable(struct request *request) {
    return apply_segments(request, request->message->set_unstable, chip_set_unstable);
}

const struct request_kind request_set_unstable = {.scope = NEEDS_USABLE_CHIP,
                                                  .verb = "set the unstable bits of",
                                                  .run = set_unstable,
                                                  .takes_data = true};

static vnor_status set_protection(struct request *request) {
    const struct device *device = &request->instance->device;
    const Vnor__SetProtection *arguments = request->message->set_protection;
    struct block_set blocks;
    if (block_set_from_list(device->part, arguments->blocks, arguments->n_blocks, &blocks,
                            request_error(request)) ||
        (arguments->is_protected && protection_check(device->part, request_error(request))))
        return request_error(request)->status;
    chip_set_protection(device, &blocks, arguments->is_protected);
    return VNOR_OK;
}

const struct request_kind request_set_protection = {
    .scope = NEEDS_USABLE_CHIP, .verb = "set the protection of", .run = set_protection};

static void put_fault(Vnor__Fault *message, const struct chip_fault *fault) {
    vnor_fault public_fault = fault_to_public(fault);
    *message = wire_from_fault(&public_fault);
}

static vnor_status add_fault(struct request *request) {
    const struct device *device = &request->instance->device;
    const struct nv_state *nv = &device->chip->nv;
    vnor_fault fault = wire_to_fault(request->message->fault_add);
    if (!SET_REPLY(request, FAULT, fault, NEW(&request->arena, vnor__fault)))
        return no_memory(request_error(request));
    if (chip_add_fault(device, &fault, &fault.id, request_error(request)))
        return request_error(request)->status;
    put_fault(request->reply.fault, &nv->faults[nv->fault_count - 1]);
    return VNOR_OK;
}

const struct request_kind request_fault_add = {
    .scope = NEEDS_USABLE_CHIP, .verb = "add a fault to", .run = add_fault};

static vnor_status list_faults(struct request *request) {
    const struct device *device = &request->instance->device;
    const struct nv_state *nv = &device->chip->nv;
    struct arena *arena = &request->arena;
    Vnor__FaultList *list = SET_REPLY(request, FAULTS, faults, NEW(arena, vnor__fault_list));
    if (list && (list->faults = NEW_LIST(arena, vnor__fault, nv->fault_count)))
        for (; list->n_faults < nv->fault_count; list->n_faults++)
            put_fault(list->faults[list->n_faults], &nv->faults[list->n_faults]);
    return VNOR_OK;
}

const struct request_kind request_faults = {.scope = NEEDS_USABLE_CHIP,
                                            .verb = "list the faults of",
                                            .access = ACCESS_INSPECT,
                                            .run = list_faults};

static vnor_status clear_fault(struct request *request) {
    const struct device *device = &request->instance->device;
    return chip_clear_fault(device, request->message->fault_clear->id, request_error(request));
}

const struct request_kind request_fault_clear = {
    .scope = NEEDS_USABLE_CHIP, .verb = "clear a fault of", .run = clear_fault};

static vnor_status arm_cut(struct request *request) {
    const struct device *device = &request->instance->device;
    vnor_cut cut = wire_to_cut(request->message->arm_cut);
    return chip_arm_cut(device, &cut, request_error(request));
}

const struct request_kind request_arm_cut = {
    .scope = NEEDS_USABLE_CHIP, .verb = "arm a cut on", .run = arm_cut};

/* Direct clients keep the clock that they attached with, so they must attach again. */
static vnor_status set_clock(struct request *request) {
    struct instance *instance = request->instance;
    const Vnor__SetClock *arguments = request->message->set_clock;
    if ((unsigned)arguments->clock > VNOR_CLOCK_SKIP)
        return fail(request_error(request), VNOR_E_INVALID, "there is no clock %d",
                    arguments->clock);
    if (is_recording(&instance->device))
        return fail(request_error(request), VNOR_E_STATE,
                    "it is being recorded, or belongs to a sweep");
    struct chip_config config = instance->chip.nv.config;
    config.clock = arguments->clock;
    config.speed = arguments->speed == 0 ? 1 : arguments->speed;
    if (config_check(&config, request_error(request)))
        return request_error(request)->status = VNOR_E_INVALID;
    instance->chip.nv.config = config;
    instance->chip.nv_changed = true;
    direct_end(instance);
    instance_start_clock(instance);
    return VNOR_OK;
}

const struct request_kind request_set_clock = {
    .scope = NEEDS_USABLE_CHIP, .verb = "change the clock of", .run = set_clock};
