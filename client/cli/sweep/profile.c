#include "client/cli/sweep/profile.h"

#include "client/cli/framework/array.h"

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

vnor_status profile_begin(struct profiler *profiler, vnor_flash *flash, struct profile *profile) {
    *profiler = (struct profiler){.profile = profile};
    vnor_status status = count_operations(flash, &profiler->before);
    if (!status)
        status = count_erases(flash, &profiler->wear_before);
    return status ? status : vnor_subscribe(flash, false, &profiler->events);
}

static void add_erase(struct profile *profile, uint64_t number) {
    size_t at = profile->erase_count;
    while (at > 0 && profile->erases[at - 1] >= number)
        at--;
    if (at < profile->erase_count && profile->erases[at] == number)
        return;
    uint64_t *erases = array_reserve(profile->erases, &profile->erase_capacity,
                                     profile->erase_count + 1, sizeof *erases);
    profile->events_dropped |= !erases;
    if (!erases)
        return;
    profile->erases = erases;
    memmove(erases + at + 1, erases + at, (profile->erase_count++ - at) * sizeof *erases);
    erases[at] = number;
}

/* If the erases that were seen explain all the wear, the dropped events were of programs. */
bool profile_is_complete(const struct profile *profile) {
    return !profile->events_dropped || profile->erase_count == profile->wear;
}

void profile_merge(struct profile *profile, const struct profile *other) {
    for (size_t i = 0; i < other->erase_count && profile->events_dropped; i++)
        add_erase(profile, other->erases[i]);
    profile->events_dropped &= other->events_dropped;
}

static void record_event(struct profiler *profiler, const vnor_event *event) {
    profiler->profile->events_dropped |= event->kind == VNOR_EVENT_MISSED;
    bool is_end = event->kind == VNOR_EVENT_FINISHED || event->kind == VNOR_EVENT_FAILED ||
                  event->kind == VNOR_EVENT_INTERRUPTED;
    if (!is_end || event->operation <= profiler->before)
        return;
    uint64_t last = event->operation - profiler->before;
    if (strcmp(event->name, "program") != 0)
        for (uint64_t back = event->count < last ? event->count : last; back > 0; back--)
            add_erase(profiler->profile, last - back + 1);
    if (last > profiler->seen)
        profiler->seen = last;
}

/*
 * Handles events until none comes for `wait_ms`. It stops waiting once it has seen the power go off
 * after operation number `last`.
 */
static vnor_status take_events(struct profiler *profiler, uint32_t wait_ms, uint64_t last) {
    for (;;) {
        const vnor_event *event;
        vnor_status status = vnor_next_event(profiler->events, wait_ms, &event);
        if (status || !event)
            return status;
        record_event(profiler, event);
        if (event->kind == VNOR_EVENT_POWER && profiler->seen >= last)
            wait_ms = 0;
    }
}

vnor_status profile_poll(struct profiler *profiler) {
    return profiler->events ? take_events(profiler, 0, UINT64_MAX) : VNOR_OK;
}

/* Hashes the chip's cells with FNV-1a. */
static vnor_status sum_cells(vnor_flash *flash, uint64_t *sum) {
    uint8_t bytes[1 << 16]; /* Every part's size is a multiple of this. */
    vnor_status status = VNOR_OK;
    *sum = 0xCBF29CE484222325;
    for (uint32_t at = 0; !status && at < vnor_flash_part(flash)->size; at += sizeof bytes) {
        status = vnor_peek(flash, at, bytes, sizeof bytes);
        for (size_t i = 0; !status && i < sizeof bytes; i++)
            *sum = (*sum ^ bytes[i]) * 0x100000001B3;
    }
    return status;
}

vnor_status profile_finish(struct profiler *profiler, vnor_flash *flash) {
    enum { TIMEOUT_MS = 2000 };
    struct profile *profile = profiler->profile;
    uint64_t operations = 0, wear_after = 0;
    vnor_status status = count_operations(flash, &operations);
    profile->operations = operations > profiler->before ? operations - profiler->before : 0;
    if (!status && profile->operations)
        status = take_events(profiler, TIMEOUT_MS, profile->operations);
    /*
     * A command that restores a snapshot lowers the operation count, so we drop erases beyond it.
     */
    while (profile->erase_count && profile->erases[profile->erase_count - 1] > profile->operations)
        profile->erase_count--;
    if (!status)
        status = count_erases(flash, &wear_after);
    profile->wear = wear_after - profiler->wear_before;
    return status ? status : sum_cells(flash, &profile->checksum);
}

void profile_end(struct profiler *profiler) {
    vnor_unsubscribe(profiler->events);
    profiler->events = NULL;
}
