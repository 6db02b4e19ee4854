#include "lib/report/breakpoint.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

_Static_assert(FINDING_ID_COUNT <= 64, "each id needs a bit of struct breakpoint");

static bool is_word(const char *word, size_t length, const char *known) {
    return strlen(known) == length && strncasecmp(word, known, length) == 0;
}

static bool add_word(struct breakpoint *breakpoint, const char *word, size_t length) {
    for (vnor_severity severity = VNOR_SEVERITY_NOTE; severity <= VNOR_SEVERITY_ERROR; severity++) {
        if (!is_word(word, length, vnor_severity_name(severity)))
            continue;
        if (!breakpoint->severity || severity < breakpoint->severity)
            breakpoint->severity = severity;
        return true;
    }
    for (size_t id = 0; id < FINDING_ID_COUNT; id++) {
        if (is_word(word, length, vnor_finding_id_at(id))) {
            breakpoint->ids |= UINT64_C(1) << id;
            return true;
        }
    }
    return false;
}

vnor_status breakpoint_set(struct breakpoint *breakpoint, const char *list, uint32_t client,
                           struct error *error) {
    *breakpoint = (struct breakpoint){.client = client};
    for (size_t length; *(list += strspn(list, ", ")); list += length) {
        length = strcspn(list, ", ");
        if (!add_word(breakpoint, list, length))
            return fail(error, VNOR_E_INVALID,
                        "VNOR_BREAK: '%.*s' is not error, warning, note or the id of a finding",
                        (int)min_u64(length, 40), list);
    }
    return VNOR_OK;
}

/* A pending finding matches by its likely severity, so that a probe does not stop a client which
 * breaks on errors. If it does turn out to be an error, its verdict matches. */
static bool matches(const struct breakpoint *breakpoint, const struct chip_event *event) {
    if (event->kind != VNOR_EVENT_FINDING || event->client != breakpoint->client)
        return false;
    if (event->stage == FINDING_VERDICT)
        return breakpoint->severity && event->severity == VNOR_SEVERITY_ERROR;
    return breakpoint->ids >> violation_id(event->code) & 1 ||
           (breakpoint->severity && event->severity >= breakpoint->severity);
}

void breakpoint_see(struct breakpoint *breakpoint, const struct chip_event *event,
                    const struct part *part) {
    if (breakpoint->hit[0] || !matches(breakpoint, event))
        return;
    char text[EVENT_TEXT_SIZE];
    event_describe(event, part, text);
    snprintf(breakpoint->hit, sizeof breakpoint->hit, "%s%s: %s",
             event->stage == FINDING_VERDICT
                 ? "this call shows that an earlier cycle was an error: "
                 : "",
             event_name(event), text);
}
