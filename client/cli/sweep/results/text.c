/* Puts a result into words, and prints it. */
#include "client/cli/sweep/results/internal.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum { GROUPS_SHOWN = 12, RANGES_SHOWN = 5 };

const struct point_class point_classes[POINT_CLASSES] = {
    {"erases", "in erases"},
    {"run_ends", "at the ends of runs of programs"},
    {"rest", "in other programs"},
};

struct short_string cut_title(const char *id) {
    return strcmp(id, "none") ? short_printf("cut %s", id) : short_printf("without a cut");
}

static bool is_one_number(const json_t *ranges) {
    const json_t *first = json_array_get(ranges, 0);
    return json_array_size(ranges) == 1 && number_at(first, 0) == number_at(first, 1);
}

/* Returns a text such as "operations 12-19, 40 and 31 more ranges". */
static struct short_string format_ranges(const char *noun, const json_t *ranges) {
    struct short_string all = short_printf("%s%s", noun, is_one_number(ranges) ? "" : "s");
    size_t count = json_array_size(ranges);
    for (size_t i = 0; i < count && i < RANGES_SHOWN; i++) {
        const json_t *range = json_array_get(ranges, i);
        all = short_printf("%s%s %" PRIu64, all.text, i ? "," : "", number_at(range, 0));
        if (number_at(range, 1) != number_at(range, 0))
            all = short_printf("%s-%" PRIu64, all.text, number_at(range, 1));
    }
    if (count <= RANGES_SHOWN)
        return all;
    return short_printf("%s and %s", all.text,
                        format_count(count - RANGES_SHOWN, "more range").text);
}

struct short_string describe_group(const json_t *group) {
    const json_t *ranges = json_object_get(group, "operations");
    uint64_t count = number_of(group, "count");
    struct short_string text = short_printf(
        "%s %s this symptom", format_count(count, "failure").text, count == 1 ? "has" : "have");
    if (!json_array_size(ranges))
        return text;
    return short_printf("%s, at %s", text.text, format_ranges("operation", ranges).text);
}

struct short_string describe_finding(const json_t *finding) {
    return short_printf("%s, caused by %s", text_of(finding, "id"),
                        format_count(number_of(finding, "points"), "check").text);
}

struct short_string describe_other_groups(const json_t *groups, size_t shown) {
    uint64_t failures = 0;
    for (size_t i = shown; i < json_array_size(groups); i++)
        failures += number_of(json_array_get(groups, i), "count");
    if (!failures)
        return (struct short_string){""};
    return short_printf("this report leaves out %s with %s; --json lists them all",
                        format_count(json_array_size(groups) - shown, "more group").text,
                        format_count(failures, "failure").text);
}

static const struct {
    const char *name, *sentence;
} stops[] = {
    {""},
    {"budget", "the sweep stopped early, because its --budget was spent"},
    {"fail-fast", "the sweep stopped at its first failure, because of --fail-fast"},
    {"interrupt", "the sweep stopped early, because it was interrupted"},
};

int stop_rank(const char *stopped) {
    int rank = COUNT_OF(stops) - 1;
    while (rank >= 0 && strcmp(stopped, stops[rank].name) != 0)
        rank--;
    return rank;
}

json_t *caveats_of(const json_t *result) {
    json_t *caveats = json_array();
    int stop = stop_rank(text_of(result, "stopped"));
    if (stop > 0)
        json_array_append_new(caveats, json_string(stops[stop].sentence));
    const json_t *shard = json_object_get(result, "shard");
    if (number_of(shard, "count") > 1)
        json_array_append_new(caveats,
                              json_sprintf("this is only shard %" PRIu64 " of %" PRIu64,
                                           number_of(shard, "index"), number_of(shard, "count")));
    json_array_extend(caveats, json_object_get(result, "errors"));
    const json_t *shards = json_object_get(result, "shards");
    const json_t *missing = json_object_get(shards, "missing");
    if (json_array_size(missing))
        json_array_append_new(caveats, json_sprintf("%s of %" PRIu64 " %s missing",
                                                    format_ranges("shard", missing).text,
                                                    number_of(shards, "count"),
                                                    is_one_number(missing) ? "is" : "are"));
    return caveats;
}

static void print_replay(const json_t *item) {
    fputs("  replay: ", stdout);
    print_escaped(stdout, text_of(item, "replay"));
    putchar('\n');
}

static void print_groups(const json_t *groups) {
    for (size_t i = 0; i < json_array_size(groups) && i < GROUPS_SHOWN; i++) {
        const json_t *group = json_array_get(groups, i);
        print_line("FAILED %s: %s", cut_title(text_of(group, "cut")).text,
                   text_of(group, "reason"));
        print_escaped_lines(stdout, "  ", text_of(group, "description"));
        print_escaped_lines(stdout, "  | ", text_of(group, "output"));
        print_line("  %s", describe_group(group).text);
        print_replay(group);
    }
    print_escaped_lines(stdout, "", describe_other_groups(groups, GROUPS_SHOWN).text);
}

static void print_coverage(const json_t *coverage) {
    for (size_t i = 0; i < POINT_CLASSES; i++) {
        const json_t *counts = json_object_get(coverage, point_classes[i].key);
        uint64_t points = number_of(counts, "points");
        if (points)
            print_line("tried %" PRIu64 " of %s %s", number_of(counts, "tried"),
                       format_count(points, "point").text, point_classes[i].title);
    }
}

void results_print(const json_t *result) {
    size_t index;
    const json_t *item;
    progress_end();
    print_groups(json_object_get(result, "groups"));
    json_array_foreach (json_object_get(result, "findings"), index, item) {
        print_line("FINDING %s: %s", cut_title(text_of(item, "cut")).text,
                   describe_finding(item).text);
        print_escaped_lines(stdout, "  ", text_of(item, "text"));
        print_replay(item);
    }
    print_coverage(json_object_get(result, "coverage"));
    json_t *caveats = caveats_of(result);
    json_array_foreach (caveats, index, item)
        print_line("%s", json_string_value(item));
    json_decref(caveats);
    print_line("%" PRIu64 " passed, %" PRIu64 " failed", number_of(result, "passed"),
               number_of(result, "failed"));
}

static bool is_printable(const char *text) {
    for (size_t length; (length = printable_length(text));)
        text += length;
    return !*text;
}

void print_quoted(FILE *out, const char *word) {
    bool is_bare = *word, has_control = !is_printable(word);
    for (const char *at = word; *at; at++)
        is_bare &= isalnum((unsigned char)*at) || strchr("%+,-./:=@_", *at);
    const char *opening = "'", *closing = "'";
    if (is_bare) {
        opening = closing = "";
    } else if (has_control) {
        opening = "\"$(printf %b '";
        closing = "')\"";
    }
    fprintf(out, " %s", opening);
    for (const char *at = word; *at;) {
        size_t length = printable_length(at);
        if (*at == '\'')
            fputs("'\\''", out);
        else if (*at == '\n')
            fputs("\\n", out);
        else if (!length || (has_control && *at == '\\'))
            fprintf(out, "\\0%03o", (unsigned char)*at);
        else
            fwrite(at, 1, length, out);
        at += length ? length : 1;
    }
    fputs(closing, out);
}
