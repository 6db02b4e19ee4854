/* A finding list keeps the first findings of a chip. Each severity has its own room, and so have
 * the pending findings, so that a flood of notes or warnings never crowds out an error. */
#ifndef LIB_REPORT_FINDING_LIST_H
#define LIB_REPORT_FINDING_LIST_H

#include "lib/report/event.h"

enum {
    RANK_PENDING = VNOR_SEVERITY_NONE, /* The other ranks are the severities. */
    RANK_COUNT = VNOR_SEVERITY_ERROR + 1,
};

/* The counts hold no pointer, so that they can lie in a vnor_chip. They may be corrupt. */
struct finding_counts {
    uint32_t listed;
    uint8_t kept[RANK_COUNT][FINDING_ID_COUNT];
    uint64_t dropped[RANK_COUNT];
};

struct finding_list {
    struct finding_counts *counts;
    struct chip_event *items; /* oldest first */
    uint32_t capacity;
    uint8_t share_size;
    bool shares_by_id; /* Each id of a rank has a share. Otherwise the whole rank has one. */
};

/* Keeps a finding or counts it as dropped, or applies a verdict to the pending ones. */
void finding_list_add(struct finding_list list, const struct chip_event *event);
/* Settles the pending findings as errors, which they are to anyone who asks now. */
void finding_list_give_up(struct finding_list list);
/* Moves the oldest finding of at least that severity to `out`, or returns false if there is none.
 */
bool finding_list_take(struct finding_list list, vnor_severity mildest, struct chip_event *out);

#endif
