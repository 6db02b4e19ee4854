/* vnor check. */
#include "client/cli/frame/output.h"
#include "client/cli/frame/session.h"
#include "client/cli/frame/suggest.h"
#include "client/cli/reports/events.h"

#include <inttypes.h>
#include <string.h>

static int check_id(const char *id) {
    struct suggestion suggestion = {id};
    for (size_t i = 0; vnor_finding_id_at(i); i++) {
        if (!strcmp(id, vnor_finding_id_at(i)))
            return 0;
        suggestion_offer(&suggestion, vnor_finding_id_at(i));
    }
    int result = misuse("--ignore: no finding has the id '%s'", id);
    suggestion_append(&suggestion, "");
    return result;
}

/* Makes each id of --ignore a key of `ids`. */
static int ignored_ids(const struct call *call, json_t *ids) {
    const char *list;
    for (size_t i = 0; (list = arg_text_at(call, "ignore", i)); i++) {
        while (*(list += strspn(list, ", "))) {
            int length = (int)strcspn(list, ", ");
            struct phrase id = phrase("%.*s", length, list);
            if (check_id(id.text))
                return EXIT_USAGE;
            put_flag(ids, id.text, true);
            list += length;
        }
    }
    return 0;
}

static int print_findings(const struct call *call, const vnor_event_list *findings,
                          const json_t *ignored) {
    json_t *result = chip_result(call), *items = put_json(result, "findings", json_array());
    for (size_t i = 0; i < findings->count; i++) {
        if (json_object_get(ignored, findings->items[i]->name))
            continue;
        json_array_append_new(items, event_json(findings->items[i]));
        if (!call->json)
            event_print(stdout, findings->items[i]);
    }
    size_t shown = json_array_size(items), hidden = findings->count - shown;
    put_number(result, "ignored", hidden);
    put_number(result, "dropped", findings->dropped);

    struct phrase summary =
        phrase("%s on %s", shown ? format_count(shown, "finding").text : "no findings",
               vnor_flash_name(call->flash));
    if (hidden)
        summary = phrase("%s, %zu ignored", summary.text, hidden);
    if (findings->dropped)
        summary = phrase("%s, %" PRIu64 " more dropped", summary.text, findings->dropped);
    print_result(call, result, "%s%s", summary.text,
                 arg_given(call, "clear") && findings->count ? "; the list is now cleared" : "");
    return shown ? EXIT_FAILED : 0;
}

static int run_check(struct call *call) {
    json_t *ignored = json_object();
    vnor_event_list *findings = NULL;
    int result = ignored_ids(call, ignored);
    if (!result)
        result = session_open(call, arg_text(call, "NAME")) ||
                 checked(vnor_get_findings(call->flash, arg_given(call, "clear"), &findings));
    if (!result)
        result = print_findings(call, findings, ignored);
    vnor_free(findings);
    json_decref(ignored);
    return result;
}

const struct command check_command = {
    .name = "check",
    .summary = "List the mistakes that drivers made on a chip",
    .details = "The exit status is 1 if there are any.",
    .example = "vnor check boot --ignore zero-to-one --clear",
    .parameters = {PARAMETERS(CHIP_NAME,
                              {"ignore", TEXT, "IDS", "leave out these ids, parted by commas",
                               .word_at = vnor_finding_id_at},
                              {"clear", FLAG, .help = "then forget all findings"})},
    .run = run_check,
};
