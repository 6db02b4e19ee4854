#include "client/cli/sweep/report.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool is_printable(const char *text) {
    for (size_t length; (length = printable_length(text));)
        text += length;
    return !*text;
}

/* One word of a POSIX shell, on one line, whatever it holds. */
static void print_quoted(FILE *out, const char *word) {
    bool is_bare = *word, has_control = !is_printable(word);
    for (const char *at = word; *at; at++)
        is_bare &= isalnum((unsigned char)*at) || strchr("%+,-./:=@_", *at);
    fputs(is_bare ? " " : has_control ? " \"$(printf %b '" : " '", out);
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
    fputs(is_bare ? "" : has_control ? "')\"" : "'", out);
}

/* The caller frees it. */
static char *replay_command(const struct call *call, const struct cuts *cuts) {
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    fputs("vnor sweep", out);
    print_quoted(out, arg_text(call, "NAME"));
    const char *const *names = WORDS("connect", "run", "check", "clock", "timeout");
    for (; *names; names++) {
        if (arg_given(call, *names)) {
            fprintf(out, " --%s", *names);
            print_quoted(out, arg_text(call, *names));
        }
    }
    fprintf(out, " --only %s", format_cuts(cuts).text);
    fclose(out);
    return text;
}

static struct phrase title_of(const struct cuts *cuts) {
    return cuts->depth ? phrase("cut %s", format_cuts(cuts).text) : phrase("without a cut");
}

static void print_failure(const struct outcome *outcome, const char *replay) {
    print_line("FAILED %s: %s", title_of(&outcome->cuts).text, outcome->reason);
    print_plain_lines(stdout, "  | ", outcome->output);
    printf("  replay: %s\n", replay);
    fflush(stdout);
}

static void add_failure(struct report *report, const struct outcome *outcome) {
    char *command = replay_command(report->call, &outcome->cuts);
    const char *replay = command ? command : "";
    if (report->call->json) {
        json_t *failure = json_object();
        put_text(failure, "cut", format_cuts(&outcome->cuts).text);
        put_text(failure, "reason", outcome->reason);
        put_text(failure, "output", outcome->output);
        put_text(failure, "replay", replay);
        json_array_append_new(report->failures, failure);
    } else {
        print_failure(outcome, replay);
    }
    junit_add(&report->junit, title_of(&outcome->cuts).text, outcome->elapsed_ns, outcome->reason,
              WORDS(outcome->output, "\nreplay: ", replay));
    free(command);
    report->failed++;
    report->repeatable &= outcome->verdict != UNREPEATED;
}

int report_begin(struct report *report, const struct call *call) {
    *report = (struct report){.call = call, .repeatable = true};
    if (junit_begin(&report->junit, arg_text(call, "junit"), arg_text(call, "NAME")))
        return EXIT_FAILED;
    report->failures = json_array();
    return 0;
}

void report_add(struct report *report, const struct outcome *outcome) {
    for (; outcome; outcome = outcome->next) {
        if (outcome->verdict != PASSED) {
            add_failure(report, outcome);
        } else {
            junit_add(&report->junit, title_of(&outcome->cuts).text, outcome->elapsed_ns, NULL,
                      NULL);
            report->passed++;
        }
    }
}

int report_end(struct report *report, int result) {
    /* A sweep that broke off must not look like one that passed. */
    if (result)
        junit_add(&report->junit, "the whole sweep", 0, problem_get()->text, WORDS(""));
    if (junit_end(&report->junit) || result) {
        json_decref(report->failures);
        return EXIT_FAILED;
    }
    json_t *json = chip_result(report->call);
    put_number(json, "operations", report->operations);
    put_number(json, "erases", report->erases);
    put_number(json, "points", report->points);
    put_flag(json, "repeatable", report->repeatable);
    put_number(json, "passed", report->passed);
    put_number(json, "failed", report->failed);
    put_json(json, "failures", report->failures);
    print_result(report->call, json, "%" PRIu64 " passed, %" PRIu64 " failed", report->passed,
                 report->failed);
    return report->failed ? EXIT_FAILED : 0;
}
