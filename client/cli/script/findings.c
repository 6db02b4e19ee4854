/* Runs the statement `finding`. It never clears a chip's findings, which may be a user's. Instead
 * it remembers those that a case has claimed, and those that were there before the case. */
#include "client/base/array.h"
#include "client/cli/script/script.h"

#include <string.h>

static uint64_t dropped_of(const vnor_event_list *findings) {
    return findings->dropped + findings->dropped_warnings;
}

/* A repeated finding raises the count of the one that is listed already. */
static bool is_claimed(const struct claims *claims, const vnor_event *finding) {
    for (const struct claim *claim = claims->items; claim < claims->items + claims->count; claim++)
        if (claim->time_ns == finding->time_ns && claim->count == finding->count &&
            strcmp(claim->id.text, finding->name) == 0)
            return true;
    return false;
}

static int claim(struct claims *claims, const vnor_event *finding) {
    struct claim *items =
        array_reserve(claims->items, &claims->capacity, claims->count + 1, sizeof *items);
    if (!items)
        return out_of_memory();
    claims->items = items;
    items[claims->count++] =
        (struct claim){short_printf("%s", finding->name), finding->time_ns, finding->count};
    return 0;
}

/* A script is in the middle of its work, so the state that the chip is in is no mistake yet. */
static bool is_of_state(const vnor_event *finding) {
    return strncmp(finding->name, "left-", 5) == 0;
}

int claim_earlier_findings(struct runner *runner) {
    vnor_event_list *findings;
    if (checked(vnor_get_findings_from(runner->flash, VNOR_SEVERITY_NOTE, false, &findings)))
        return EXIT_FAILED;
    int result = 0;
    for (size_t i = 0; !result && i < findings->count; i++)
        result = claim(&runner->claims, findings->items[i]);
    runner->claims.dropped = dropped_of(findings);
    vnor_free(findings);
    return result;
}

static int expect_none(const struct claims *claims, const vnor_event_list *findings) {
    for (size_t i = 0; i < findings->count; i++) {
        const vnor_event *finding = findings->items[i];
        if (finding->severity > VNOR_SEVERITY_NOTE && !is_of_state(finding) &&
            !is_claimed(claims, finding))
            return failure(VNOR_E_MISMATCH, "expected no finding, but there is the %s %s: %s",
                           vnor_severity_name(finding->severity), finding->name, finding->text);
    }
    if (dropped_of(findings) > claims->dropped)
        return failure(VNOR_E_MISMATCH, "expected no finding, but the chip has dropped some");
    return 0;
}

static int expect_one(struct claims *claims, const vnor_event_list *findings,
                      const struct statement *statement) {
    const vnor_event *other = NULL;
    bool is_found = false;
    for (size_t i = 0; i < findings->count; i++) {
        const vnor_event *finding = findings->items[i];
        bool matches = strcmp(finding->name, statement->finding_id) == 0 &&
                       (!statement->severity || finding->severity == statement->severity);
        if (is_claimed(claims, finding) && !(matches && is_of_state(finding)))
            continue;
        if (matches && claim(claims, finding))
            return EXIT_FAILED;
        is_found |= matches;
        other = other ? other : finding;
    }
    if (is_found)
        return 0;
    int result = failure(VNOR_E_MISMATCH, "expected the %s %s, but there is ",
                         statement->severity ? vnor_severity_name(statement->severity) : "finding",
                         statement->finding_id);
    if (other)
        cli_error_append("the %s %s: %s", vnor_severity_name(other->severity), other->name,
                         other->text);
    else
        cli_error_append(dropped_of(findings) > claims->dropped ? "none that the chip has kept"
                                                                : "none");
    return result;
}

int expect_finding(struct runner *runner, const struct statement *statement) {
    vnor_event_list *findings;
    if (checked(vnor_get_findings_from(runner->flash, VNOR_SEVERITY_NOTE, false, &findings)))
        return EXIT_FAILED;
    int result = statement->finding_id ? expect_one(&runner->claims, findings, statement)
                                       : expect_none(&runner->claims, findings);
    vnor_free(findings);
    return result;
}
