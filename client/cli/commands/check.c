/* vnor check lists a chip's findings. */
#include "client/cli/framework/error.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/session.h"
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
    int result = usage_error("--ignore: no finding has the id '%s'", id);
    suggestion_append(&suggestion, "");
    return result;
}

/* Adds each id given with --ignore as a key of `ids`. */
static int ignored_ids(const struct invocation *invocation, json_t *ids) {
    const char *list;
    for (size_t i = 0; (list = arg_text_at(invocation, "ignore", i)); i++) {
        while (*(list += strspn(list, ", "))) {
            int length = (int)strcspn(list, ", ");
            struct short_string id = short_printf("%.*s", length, list);
            if (check_id(id.text))
                return EXIT_USAGE;
            put_flag(ids, id.text, true);
            list += length;
        }
    }
    return 0;
}

static int print_findings(const struct invocation *invocation, const vnor_event_list *findings,
                          const json_t *ignored) {
    json_t *result = chip_result(invocation), *items = put_json(result, "findings", json_array());
    for (size_t i = 0; i < findings->count; i++) {
        if (json_object_get(ignored, findings->items[i]->name))
            continue;
        json_array_append_new(items, event_json(findings->items[i]));
        if (!invocation->json)
            event_print(stdout, findings->items[i]);
    }
    size_t shown = json_array_size(items), hidden = findings->count - shown;
    put_number(result, "ignored", hidden);
    put_number(result, "dropped", findings->dropped);

    struct short_string summary =
        short_printf("%s on %s", shown ? format_count(shown, "finding").text : "no findings",
                     vnor_flash_name(invocation->flash));
    if (hidden)
        summary = short_printf("%s, %zu ignored", summary.text, hidden);
    if (findings->dropped)
        summary = short_printf("%s, %" PRIu64 " more dropped", summary.text, findings->dropped);
    print_result(invocation, result, "%s%s", summary.text,
                 arg_given(invocation, "clear") && findings->count ? "; the list is now cleared"
                                                                   : "");
    return shown ? EXIT_FAILED : 0;
}

static int run_check(struct invocation *invocation) {
    json_t *ignored = json_object();
    vnor_event_list *findings = NULL;
    int result = ignored_ids(invocation, ignored);
    if (!result)
        result = session_open(invocation, arg_text(invocation, "NAME")) ||
                 checked(vnor_get_findings(invocation->flash, arg_given(invocation, "clear"),
                                           &findings));
    if (!result)
        result = print_findings(invocation, findings, ignored);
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
                              {"ignore", TEXT, "IDS", "leave out these comma-separated ids",
                               .word_at = vnor_finding_id_at},
                              {"clear", FLAG, .help = "then forget all findings"})},
    .run = run_check,
};
