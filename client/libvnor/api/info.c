/* What the daemon knows about its chips. */
#include "client/libvnor/result.h"

static void fill_peer(struct arena *arena, const void *message, void *out) {
    (void)arena;
    const Vnor__Peer *peer = message;
    *(vnor_peer *)out = (vnor_peer){.client = peer->client,
                                    .pid = peer->pid,
                                    .program = peer->program,
                                    .direct = peer->direct,
                                    .holds_bus = peer->holds_bus};
}

static const vnor_cut *cut_of(struct arena *arena, const Vnor__Info *info) {
    if (!info->cut || info->cut->kind == VNOR__CUT_KIND__CUT_KIND_NONE)
        return NULL;
    vnor_cut cut = wire_to_cut(info->cut);
    return result_copy(arena, &cut, sizeof cut);
}

_Static_assert(sizeof(vnor_level) == sizeof(uint32_t), "a result points at the reply's pins");

static void fill_info(struct arena *arena, const void *message, void *out) {
    const Vnor__Info *info = message;
    *(vnor_info *)out = (vnor_info){
        .name = info->name,
        .options = result_options(arena, info->options),
        .size = info->size,
        .scratch = info->scratch,
        .problem = result_text_or_null(info->problem),
        .mode = info->mode,
        .time_ns = info->time_ns,
        .operations = info->operations,
        .width = info->width,
        .supply_mv = info->supply_mv,
        .powered = info->powered,
        .ready = info->ready,
        .extended_locked = info->extended_locked,
        .tracing = info->tracing,
        .pin_count = info->n_pins <= VNOR_PIN_E ? info->n_pins : VNOR_PIN_E + 1,
        .pins = (const vnor_level *)info->pins,
        .cut = cut_of(arena, info),
        .findings = info->findings,
        .opens = info->opens,
        .peer_count = info->n_peers,
        .peers = result_list(arena, info->peers, info->n_peers, CONVERSION(vnor_peer, fill_peer)),
    };
}

static void fill_one_chip(struct arena *arena, const void *reply, void *out) {
    fill_info(arena, ((const Vnor__Reply *)reply)->info, out);
}

static void fill_all_chips(struct arena *arena, const void *reply, void *out) {
    const Vnor__InfoList *list = ((const Vnor__Reply *)reply)->chips;
    *(vnor_info_list *)out = (vnor_info_list){
        .count = list->n_chips,
        .items = result_list(arena, list->chips, list->n_chips, CONVERSION(vnor_info, fill_info))};
}

vnor_status vnor_get_info(vnor_flash *flash, vnor_info **out) {
    struct exchange exchange = EXCHANGE(INFO, info, EMPTY_MESSAGE);
    return flash_fetch(flash, &exchange, CONVERSION(vnor_info, fill_one_chip), out);
}

vnor_status vnor_list(vnor_client *client, vnor_info_list **out) {
    struct exchange exchange = EXCHANGE(LIST, list, EMPTY_MESSAGE);
    return client_fetch(client, &exchange, CONVERSION(vnor_info_list, fill_all_chips), out);
}

vnor_status vnor_set_clock(vnor_flash *flash, vnor_clock clock, double speed) {
    Vnor__SetClock message = VNOR__SET_CLOCK__INIT;
    message.clock = (Vnor__Clock)clock;
    message.speed = speed;
    struct exchange exchange = EXCHANGE(SET_CLOCK, set_clock, &message);
    return flash_exchange(flash, &exchange);
}
