/* A breakpoint is the choice of findings that VNOR_BREAK makes. The daemon and a direct client both
 * test events against it, so that a client can stop in the call that caused one. */
#ifndef LIB_REPORT_BREAKPOINT_H
#define LIB_REPORT_BREAKPOINT_H

#include "lib/base/error.h"
#include "lib/report/event.h"

enum { BREAK_TEXT_SIZE = EVENT_TEXT_SIZE + 128 };

/* A zeroed breakpoint matches nothing. */
struct breakpoint {
    uint64_t ids;              /* a bit for each index of vnor_finding_id_at() */
    vnor_severity severity;    /* the mildest one that matches, or VNOR_SEVERITY_NONE */
    uint32_t client;           /* Only this client's findings match. */
    char hit[BREAK_TEXT_SIZE]; /* the first finding that has matched, in words; or "" */
};

/* Sets up a breakpoint from a comma-separated list of severities and ids. */
vnor_status breakpoint_set(struct breakpoint *breakpoint, const char *list, uint32_t client,
                           struct error *error);
/* Fills `hit` if it is empty and the event matches. */
void breakpoint_see(struct breakpoint *breakpoint, const struct chip_event *event,
                    const struct part *part);

#endif
