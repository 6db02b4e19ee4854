/* vnor check lists a chip's findings, and fails if they are grave enough. */
#include "client/cli/commands/check.h"

#include "client/cli/framework/error.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/session.h"
#include "client/cli/reports/events.h"

#include <inttypes.h>
#include <string.h>

/* Moves `list` past its next comma-separated word, and gives that word. Returns false at the end.
 */
static bool next_id(const char **list, struct short_string *id) {
    *list += strspn(*list, ", ");
    int length = (int)strcspn(*list, ", ");
    *id = short_printf("%.*s", length, *list);
    *list += length;
    return length > 0;
}

int check_ignored_ids(const struct invocation *invocation) {
    const char *list;
    for (size_t i = 0; (list = arg_text_at(invocation, "ignore", i)); i++) {
        for (struct short_string id; next_id(&list, &id);) {
            if (parse_finding_id(id.text)) {
                cli_error_prefix("--ignore");
                return EXIT_USAGE;
            }
        }
    }
    return 0;
}

static bool is_ignored(const struct invocation *invocation, const vnor_event *finding) {
    const char *list;
    for (size_t i = 0; (list = arg_text_at(invocation, "ignore", i)); i++)
        for (struct short_string id; next_id(&list, &id);)
            if (strcmp(id.text, finding->name) == 0)
                return true;
    return false;
}

/* The arrays are indexed by severity. */
struct tally {
    size_t shown[VNOR_SEVERITY_ERROR + 1], ignored[VNOR_SEVERITY_ERROR + 1];
};

static size_t total_of(const size_t counts[VNOR_SEVERITY_ERROR + 1]) {
    return counts[VNOR_SEVERITY_NOTE] + counts[VNOR_SEVERITY_WARNING] + counts[VNOR_SEVERITY_ERROR];
}

static struct tally tally_of(const struct invocation *invocation, const vnor_event_list *findings) {
    struct tally tally = {0};
    for (size_t i = 0; i < findings->count; i++) {
        const vnor_event *finding = findings->items[i];
        (is_ignored(invocation, finding) ? tally.ignored : tally.shown)[finding->severity]++;
    }
    return tally;
}

static bool fails(const struct invocation *invocation, const struct tally *tally) {
    return tally->shown[VNOR_SEVERITY_ERROR] ||
           (arg_given(invocation, "strict") && tally->shown[VNOR_SEVERITY_WARNING]);
}

/* Returns words such as " (1 error, 2 notes)", or none if only errors are shown. */
static struct short_string format_severities(const struct tally *tally) {
    struct short_string list = {""};
    for (vnor_severity severity = VNOR_SEVERITY_ERROR; severity; severity--)
        if (tally->shown[severity])
            list = short_printf(
                "%s%s%s", list.text, list.text[0] ? ", " : "",
                format_count(tally->shown[severity], vnor_severity_name(severity)).text);
    bool has_milder = total_of(tally->shown) > tally->shown[VNOR_SEVERITY_ERROR];
    return has_milder ? short_printf(" (%s)", list.text) : short_printf("%s", "");
}

static void print_text(const struct invocation *invocation, const vnor_event_list *findings,
                       const struct tally *tally, FILE *file) {
    for (size_t i = 0; i < findings->count; i++)
        if (!is_ignored(invocation, findings->items[i]))
            finding_print(file, findings->items[i]);
    size_t shown = total_of(tally->shown), ignored = total_of(tally->ignored);
    fprintf(file, "%s on %s%s", shown ? format_count(shown, "finding").text : "no findings",
            vnor_flash_name(invocation->flash), format_severities(tally).text);
    if (ignored)
        fprintf(file, ", %zu ignored", ignored);
    if (findings->dropped)
        fprintf(file, ", %" PRIu64 " more dropped", findings->dropped);
    if (findings->dropped_warnings)
        fprintf(file, ", %s dropped",
                format_count(findings->dropped_warnings, "more warning").text);
    if (findings->dropped_notes)
        fprintf(file, ", %s dropped", format_count(findings->dropped_notes, "more note").text);
    if (tally->shown[VNOR_SEVERITY_WARNING] && !fails(invocation, tally))
        fputs("; only --strict fails on warnings", file);
    fputs(arg_given(invocation, "clear") && findings->count ? "; the list is now cleared\n" : "\n",
          file);
}

static void print_as_json(const struct invocation *invocation, const vnor_event_list *findings,
                          const struct tally *tally) {
    json_t *result = chip_result(invocation), *lists[VNOR_SEVERITY_ERROR + 1];
    lists[VNOR_SEVERITY_ERROR] = put_json(result, "findings", json_array());
    lists[VNOR_SEVERITY_WARNING] = put_json(result, "warnings", json_array());
    lists[VNOR_SEVERITY_NOTE] = put_json(result, "notes", json_array());
    for (size_t i = 0; i < findings->count; i++)
        if (findings->items[i]->severity && !is_ignored(invocation, findings->items[i]))
            json_array_append_new(lists[findings->items[i]->severity],
                                  event_json(findings->items[i]));
    put_number(result, "ignored", tally->ignored[VNOR_SEVERITY_ERROR]);
    put_number(result, "dropped", findings->dropped);
    put_number(result, "dropped_warnings", findings->dropped_warnings);
    put_number(result, "dropped_notes", findings->dropped_notes);
    print_json(result);
}

int check_chip(const struct invocation *invocation, FILE *file) {
    vnor_event_list *findings;
    if (checked(vnor_get_findings_from(invocation->flash, VNOR_SEVERITY_NOTE,
                                       arg_given(invocation, "clear"), &findings)))
        return EXIT_FAILED;
    struct tally tally = tally_of(invocation, findings);
    progress_end();
    if (file)
        print_text(invocation, findings, &tally, file);
    else
        print_as_json(invocation, findings, &tally);
    vnor_free(findings);
    return fails(invocation, &tally) ? EXIT_FAILED : 0;
}

static int run_check(struct invocation *invocation) {
    if (check_ignored_ids(invocation))
        return EXIT_USAGE;
    return session_open(invocation, arg_text(invocation, "NAME")) ||
           check_chip(invocation, invocation->json ? NULL : stdout);
}

const struct parameter verdict_parameters[] = {
    {"strict", FLAG, .help = "fail on warnings too"},
    {"ignore", TEXT, "IDS", "leave out the findings with these comma-separated ids",
     .word_at = vnor_finding_id_at},
    {0},
};

const struct command check_command = {
    .name = "check",
    .summary = "List the mistakes that drivers made on a chip",
    .details =
        "A finding is an error, a warning or a note. The exit status is 1 if there are errors.",
    .example = "vnor check boot --strict\nvnor check boot --ignore zero-to-one --clear",
    .parameters = {PARAMETERS(CHIP_NAME, {"clear", FLAG, .help = "then forget all findings"}),
                   verdict_parameters},
    .run = run_check,
};
