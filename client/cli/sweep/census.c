#include "client/cli/sweep/census.h"

#include "client/cli/firmware/input.h"

#include <string.h>

static vnor_status count_operations(vnor_flash *flash, uint64_t *operations) {
    vnor_info *info;
    vnor_status status = vnor_get_info(flash, &info);
    if (!status)
        *operations = info->operations;
    vnor_free(info);
    return status;
}

static vnor_status count_erases(vnor_flash *flash, uint64_t *erases) {
    vnor_wear *wear;
    vnor_status status = vnor_get_wear(flash, &wear);
    for (size_t i = 0; !status && i < wear->block_count; i++)
        *erases += wear->blocks[i]->erases;
    vnor_free(wear);
    return status;
}

vnor_status census_begin(struct census_taker *taker, vnor_flash *flash, struct census *census) {
    *taker = (struct census_taker){.census = census};
    vnor_status status = count_operations(flash, &taker->before);
    if (!status)
        status = count_erases(flash, &taker->worn);
    return status ? status : vnor_subscribe(flash, false, &taker->events);
}

static void add_erase(struct census *census, uint64_t number) {
    size_t at = census->erase_count;
    while (at > 0 && census->erases[at - 1] >= number)
        at--;
    if (at < census->erase_count && census->erases[at] == number)
        return;
    uint64_t *erases =
        grow(census->erases, &census->erase_capacity, census->erase_count + 1, sizeof *erases);
    census->dropped |= !erases;
    if (!erases)
        return;
    census->erases = erases;
    memmove(erases + at + 1, erases + at, (census->erase_count++ - at) * sizeof *erases);
    erases[at] = number;
}

/* If the erases that were seen explain all the wear, the dropped events were of programs. */
bool census_is_whole(const struct census *census) {
    return !census->dropped || census->erase_count == census->wear;
}

void census_merge(struct census *census, const struct census *other) {
    for (size_t i = 0; i < other->erase_count && census->dropped; i++)
        add_erase(census, other->erases[i]);
    census->dropped &= other->dropped;
}

static void note(struct census_taker *taker, const vnor_event *event) {
    taker->census->dropped |= event->kind == VNOR_EVENT_MISSED;
    bool is_end = event->kind == VNOR_EVENT_FINISHED || event->kind == VNOR_EVENT_FAILED ||
                  event->kind == VNOR_EVENT_INTERRUPTED;
    if (!is_end || event->operation <= taker->before)
        return;
    uint64_t last = event->operation - taker->before;
    if (strcmp(event->name, "program") != 0)
        for (uint64_t back = event->count < last ? event->count : last; back > 0; back--)
            add_erase(taker->census, last - back + 1);
    if (last > taker->seen)
        taker->seen = last;
}

/* Until none has come for `wait_ms`, or the chip has gone off after operation number `last`. */
static vnor_status take_events(struct census_taker *taker, uint32_t wait_ms, uint64_t last) {
    for (;;) {
        const vnor_event *event;
        vnor_status status = vnor_next_event(taker->events, wait_ms, &event);
        if (status || !event)
            return status;
        note(taker, event);
        if (event->kind == VNOR_EVENT_POWER && taker->seen >= last)
            wait_ms = 0;
    }
}

vnor_status census_follow(struct census_taker *taker) {
    return taker->events ? take_events(taker, 0, UINT64_MAX) : VNOR_OK;
}

/* FNV-1a. */
static vnor_status sum_cells(vnor_flash *flash, uint64_t *sum) {
    uint8_t bytes[1 << 16]; /* of which every part has a whole number */
    vnor_status status = VNOR_OK;
    *sum = 0xCBF29CE484222325;
    for (uint32_t at = 0; !status && at < vnor_flash_part(flash)->size; at += sizeof bytes) {
        status = vnor_peek(flash, at, bytes, sizeof bytes);
        for (size_t i = 0; !status && i < sizeof bytes; i++)
            *sum = (*sum ^ bytes[i]) * 0x100000001B3;
    }
    return status;
}

vnor_status census_finish(struct census_taker *taker, vnor_flash *flash) {
    enum { PATIENCE_MS = 2000 };
    struct census *census = taker->census;
    uint64_t operations = 0, worn = 0;
    vnor_status status = count_operations(flash, &operations);
    census->operations = operations > taker->before ? operations - taker->before : 0;
    if (!status && census->operations)
        status = take_events(taker, PATIENCE_MS, census->operations);
    /* A command that restores a snapshot takes the count back. */
    while (census->erase_count && census->erases[census->erase_count - 1] > census->operations)
        census->erase_count--;
    if (!status)
        status = count_erases(flash, &worn);
    census->wear = worn - taker->worn;
    return status ? status : sum_cells(flash, &census->checksum);
}

void census_end(struct census_taker *taker) {
    vnor_unsubscribe(taker->events);
    taker->events = NULL;
}
