/* Writes a sweep's result as one HTML page, which has no script and loads nothing. */
#include "client/cli/reports/html.h"
#include "client/cli/sweep/results/internal.h"

enum { GROUPS_SHOWN = 50 };

static const char style[] =
    ":root{--g0:#d7301f;--g1:#e69500;--g2:#9a4fd0;--g3:#159a63;--g4:#e060a8;--g5:#94641f;"
    "--g6:#10a9bd;--g7:var(--ink);--program:#86aee0;--erase:#aab3c0}\n"
    "@media(prefers-color-scheme:dark){:root{--g0:#f2604d;--g2:#b57ce6;--program:#3f6ca6;"
    "--erase:#5a6576}}\n"
    "p,h2{overflow-wrap:anywhere}.caveat{margin-top:4px;color:var(--most);font-weight:600}\n"
    ".key i{height:10px;width:10px}\n"
    ".dot{display:inline-block;width:10px;height:10px;margin-right:8px;border-radius:50%}\n"
    "svg .fold{fill:var(--page)}svg .small{font-size:10px}\n"
    "svg .dots{stroke-width:7;stroke-linecap:round}\n"
    "pre{margin:8px 0 0;font:12px/1.4 ui-monospace,monospace;white-space:pre-wrap;"
    "overflow-wrap:anywhere}\n"
    ".output,.replay{max-height:220px;overflow:auto;padding:8px 10px;border-radius:6px;"
    "background:var(--page)}\n"
    ".replay{user-select:all}.replay:before{content:'$ ';color:var(--soft)}\n";

/* Writes `text` between two pieces of markup, or nothing if it is empty. */
static void write_element(FILE *page, const char *opening, const char *text, const char *closing) {
    if (!*text)
        return;
    fputs(opening, page);
    html_text(page, text);
    fprintf(page, "%s\n", closing);
}

static struct short_string count_of(const json_t *object, const char *key, const char *noun) {
    uint64_t count = number_of(object, key);
    return short_printf("%s %s%s", with_commas(count).text, noun, count == 1 ? "" : "s");
}

static void write_heading(const json_t *result, FILE *page) {
    html_begin(page, "Sweep of", text_of(result, "name"), style);
    fputs("<p>", page);
    html_text(page, text_of(result, "part"));
    fprintf(page, ", %s with %s and %s: %s passed, %s failed</p>\n",
            count_of(result, "operations", "operation").text,
            count_of(result, "erases", "erase").text, count_of(result, "marks", "mark").text,
            with_commas(number_of(result, "passed")).text,
            with_commas(number_of(result, "failed")).text);
    size_t index;
    json_t *caveats = caveats_of(result), *caveat;
    json_array_foreach (caveats, index, caveat)
        write_element(page, "<p class=caveat>", json_string_value(caveat), "</p>");
    json_decref(caveats);
}

static void write_figures(const json_t *result, FILE *page) {
    size_t groups = json_array_size(json_object_get(result, "groups"));
    fputs("<dl>\n", page);
    html_figure(page, "Failed", with_commas(number_of(result, "failed")).text,
                short_printf("with %s", format_count(groups, "symptom").text).text);
    html_figure(page, "Passed", with_commas(number_of(result, "passed")).text,
                short_printf("the sweep took %s",
                             format_duration((double)number_of(result, "elapsed_ns")).text)
                    .text);
    for (size_t i = 0; i < POINT_CLASSES; i++) {
        const json_t *counts =
            json_object_get(json_object_get(result, "coverage"), point_classes[i].key);
        if (number_of(counts, "points"))
            html_figure(page, "Tried", with_commas(number_of(counts, "tried")).text,
                        short_printf("of %s %s", count_of(counts, "points", "point").text,
                                     point_classes[i].title)
                            .text);
    }
    fputs("</dl>\n", page);
}

/* Ends the section of a group or a finding with its earliest cut, which `key` describes. */
static void write_example(const json_t *item, const char *key, FILE *page) {
    write_element(page, "<pre><b>", cut_title(text_of(item, "cut")).text, "</b>");
    html_text(page, text_of(item, key));
    fputs("</pre>\n", page);
    write_element(page, "<pre class=output>", text_of(item, "output"), "</pre>");
    write_element(page, "<pre class=replay>", text_of(item, "replay"), "</pre>");
    fputs("</section>\n", page);
}

static void write_groups(const json_t *groups, FILE *page) {
    for (size_t i = 0; i < json_array_size(groups) && i < GROUPS_SHOWN; i++) {
        const json_t *group = json_array_get(groups, i);
        fprintf(page,
                "<section id=group-%zu><h2><i class=dot style=\"background:var(--g%zu)\"></i>"
                "Group %zu: ",
                i + 1, (size_t)min_u64(i, COLOURED_GROUPS), i + 1);
        html_text(page, text_of(group, "symptom"));
        fprintf(page, "</h2>\n<p>%s</p>\n", describe_group(group).text);
        write_example(group, "description", page);
    }
    write_element(page, "<section><p>", describe_other_groups(groups, GROUPS_SHOWN).text,
                  "</p></section>");
}

int results_write_html(const json_t *result, FILE *out) {
    write_heading(result, out);
    if (chart_write(result, out))
        return EXIT_FAILED;
    write_figures(result, out);
    write_groups(json_object_get(result, "groups"), out);
    size_t index;
    const json_t *finding;
    json_array_foreach (json_object_get(result, "findings"), index, finding) {
        write_element(out, "<section><h2>Finding ", describe_finding(finding).text, "</h2>");
        write_example(finding, "text", out);
    }
    fputs("</html>\n", out);
    return 0;
}
