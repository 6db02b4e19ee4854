#include "lib/report/finding_list.h"

#include <string.h>

static unsigned rank_of(const struct chip_event *event) {
    return event_is_pending(event) ? RANK_PENDING : event_severity(event);
}

static uint8_t *share_of(struct finding_list list, const struct chip_event *event) {
    return &list.counts->kept[rank_of(event)][list.shares_by_id ? violation_id(event->code) : 0];
}

static uint32_t length_of(struct finding_list list) {
    return min_u64(list.counts->listed, list.capacity);
}

/* Puts a finding at `index` and returns true, if it has room. */
static bool keep(struct finding_list list, uint32_t index, struct chip_event event) {
    uint8_t *share = share_of(list, &event);
    if (*share >= list.share_size || index >= list.capacity) {
        list.counts->dropped[rank_of(&event)] += event.count;
        return false;
    }
    ++*share;
    list.items[index] = event;
    return true;
}

/* A verdict excuses only its own client's findings. */
static void settle(struct finding_list list, vnor_severity severity, uint32_t client) {
    struct finding_counts *counts = list.counts;
    uint32_t length = length_of(list), kept = 0;
    for (uint32_t i = 0; i < length; i++) {
        struct chip_event event = list.items[i];
        if (!event_is_pending(&event)) {
            list.items[kept++] = event;
            continue;
        }
        event.stage = FINDING_SETTLED;
        event.severity = event.client == client ? severity : VNOR_SEVERITY_ERROR;
        kept += keep(list, kept, event);
    }
    counts->listed = kept;
    counts->dropped[severity] += counts->dropped[RANK_PENDING];
    counts->dropped[RANK_PENDING] = 0;
    memset(counts->kept[RANK_PENDING], 0, sizeof counts->kept[RANK_PENDING]);
}

void finding_list_add(struct finding_list list, const struct chip_event *event) {
    if (event->stage == FINDING_VERDICT)
        settle(list, event_severity(event), event->client);
    else if (event->stage != FINDING_SUSPECTED && keep(list, length_of(list), *event))
        list.counts->listed = length_of(list) + 1;
}

void finding_list_give_up(struct finding_list list) {
    settle(list, VNOR_SEVERITY_ERROR, 0);
}

bool finding_list_take(struct finding_list list, vnor_severity mildest, struct chip_event *out) {
    uint32_t length = length_of(list), index = 0;
    while (index < length && event_severity(&list.items[index]) < mildest)
        index++;
    if (index == length)
        return false;
    *out = list.items[index];
    --*share_of(list, out);
    memmove(list.items + index, list.items + index + 1, (length - index - 1) * sizeof *out);
    list.counts->listed = length - 1;
    return true;
}
