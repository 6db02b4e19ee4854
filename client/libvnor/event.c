#include "client/libvnor/event.h"

#include "client/libvnor/result.h"
#include "lib/base/numbers.h"

const char *vnor_event_kind_name(vnor_event_kind kind) {
    static const char *const names[] = {
        [VNOR_EVENT_MISSED] = "missed",
        [VNOR_EVENT_FINDING] = "finding",
        [VNOR_EVENT_FINISHED] = "finished",
        [VNOR_EVENT_FAILED] = "failed",
        [VNOR_EVENT_INTERRUPTED] = "interrupted",
        [VNOR_EVENT_POWER] = "power",
        [VNOR_EVENT_PROTECTION] = "protection",
        [VNOR_EVENT_READ] = "read",
        [VNOR_EVENT_WRITE] = "write",
        [VNOR_EVENT_STATUS] = "status",
        [VNOR_EVENT_PIN] = "pin",
        [VNOR_EVENT_COMMAND] = "command",
        [VNOR_EVENT_STARTED] = "started",
    };
    return (size_t)kind < COUNT_OF(names) && names[kind] ? names[kind] : "unknown";
}

vnor_event event_from_wire(const Vnor__Event *event) {
    return (vnor_event){.kind = (vnor_event_kind)event->kind,
                        .name = event->name,
                        .text = event->text,
                        .time_ns = event->time_ns,
                        .client = event->client,
                        .pid = event->pid,
                        .cycle = (vnor_cycle)event->cycle,
                        .address = event->address,
                        .data = event->data,
                        .block = event->block,
                        .count = event->count,
                        .operation = event->operation};
}

static void fill_event(struct arena *arena, const void *message, void *out) {
    (void)arena;
    *(vnor_event *)out = event_from_wire(message);
}

static void fill_events(struct arena *arena, const void *reply, void *out) {
    const Vnor__EventList *list = ((const Vnor__Reply *)reply)->events;
    *(vnor_event_list *)out =
        (vnor_event_list){.count = list->n_events,
                          .items = result_list(arena, list->events, list->n_events,
                                               CONVERSION(vnor_event, fill_event)),
                          .dropped = list->dropped};
}

vnor_status vnor_get_findings(vnor_flash *flash, bool clear, vnor_event_list **out) {
    Vnor__Findings message = VNOR__FINDINGS__INIT;
    message.clear = clear;
    struct call call = CALL(KIND(FINDINGS), findings, &message);
    return flash_fetch(flash, &call, CONVERSION(vnor_event_list, fill_events), out);
}

vnor_status vnor_set_tracing(vnor_flash *flash, bool on) {
    Vnor__SetTracing message = VNOR__SET_TRACING__INIT;
    message.on = on;
    struct call call = CALL(KIND(SET_TRACING), set_tracing, &message);
    return flash_call(flash, &call);
}

vnor_status vnor_get_trace(vnor_flash *flash, vnor_event_list **out) {
    struct call call = CALL(KIND(TRACE), trace, NOTHING);
    return flash_fetch(flash, &call, CONVERSION(vnor_event_list, fill_events), out);
}
