#include "client/cli/sweep/report.h"

#include "client/cli/framework/output.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* ---- JUnit XML ------------------------------------------------------------------------------- */

/* Escapes text for XML. Control characters other than tab and newline become '?', as do U+FFFE and
 * U+FFFF, because XML forbids most of them even as references. */
static void print_xml_escaped(FILE *out, const char *text) {
    json_t *valid = json_text(text);
    for (const char *at = valid ? json_string_value(valid) : ""; *at; at++) {
        if (strchr("<>&\"'", *at)) {
            fprintf(out, "&#%d;", *at);
        } else if (strncmp(at, "\xEF\xBF\xBE", 3) == 0 || strncmp(at, "\xEF\xBF\xBF", 3) == 0) {
            fputc('?', out);
            at += 2;
        } else if (printable_length(at)) {
            size_t length = printable_length(at);
            fwrite(at, 1, length, out);
            at += length - 1;
        } else {
            fputc(strchr("\n\t", *at) ? *at : '?', out);
            at += (unsigned char)*at == 0xC2; /* U+0080 to U+009F take two bytes */
        }
    }
    json_decref(valid);
}

static int junit_begin(struct junit *junit, const char *path, const char *chip) {
    *junit = (struct junit){.path = path, .chip = chip};
    if (!path)
        return 0;
    if (output_open(&junit->file, path))
        return EXIT_FAILED;
    junit->cases = open_memstream(&junit->text, &junit->size);
    if (junit->cases)
        return 0;
    int result = system_failure("cannot write %s", path);
    output_discard(&junit->file);
    return result;
}

/*
 * Adds a test case. `failure` is NULL if it passed; otherwise `details` is a NULL-terminated list
 * of texts. The names of chips and cuts need no escaping.
 */
static void junit_add(struct junit *junit, const char *name, uint64_t elapsed_ns,
                      const char *failure, const char *const *details) {
    FILE *out = junit->cases;
    if (!out)
        return;
    junit->tests++;
    junit->failures += failure != NULL;
    junit->elapsed_ns += elapsed_ns;
    fprintf(out, "    <testcase classname=\"sweep.%s\" name=\"%s\" time=\"%.3f\"%s>\n", junit->chip,
            name, (double)elapsed_ns / 1e9, failure ? "" : "/");
    if (!failure)
        return;
    fputs("      <failure message=\"", out);
    print_xml_escaped(out, failure);
    fputs("\">", out);
    for (; *details; details++)
        print_xml_escaped(out, *details);
    fputs("</failure>\n    </testcase>\n", out);
}

static int junit_end(struct junit *junit) {
    if (!junit->cases)
        return 0;
    bool lost = ferror(junit->cases);
    if (fclose(junit->cases) != 0 || lost) {
        int result = system_failure("cannot write %s", junit->path);
        free(junit->text);
        output_discard(&junit->file);
        return result;
    }
    fprintf(junit->file.stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
            "  <testsuite name=\"vnor sweep %s\" tests=\"%" PRIu64 "\" failures=\"%" PRIu64
            "\" errors=\"0\" time=\"%.3f\">\n%s  </testsuite>\n</testsuites>\n",
            junit->chip, junit->tests, junit->failures, (double)junit->elapsed_ns / 1e9,
            junit->text);
    free(junit->text);
    return output_commit(&junit->file);
}

/* ---- The report ------------------------------------------------------------------------------ */

static bool is_printable(const char *text) {
    for (size_t length; (length = printable_length(text));)
        text += length;
    return !*text;
}

/* Prints a space and then `word`, quoted for a POSIX shell so that it stays on one line. */
static void print_quoted(FILE *out, const char *word) {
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

/* Returns the command line that replays `cuts`, or NULL if memory runs out. The caller frees it. */
static char *replay_command(const struct invocation *invocation, const struct cuts *cuts) {
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    fputs("vnor sweep", out);
    print_quoted(out, arg_text(invocation, "NAME"));
    const char *const *names = WORDS("connect", "run", "check", "clock", "timeout");
    for (; *names; names++) {
        if (arg_given(invocation, *names)) {
            fprintf(out, " --%s", *names);
            print_quoted(out, arg_text(invocation, *names));
        }
    }
    fprintf(out, " --only %s", format_cuts(cuts).text);
    fclose(out);
    return text;
}

static struct short_string title_of(const struct cuts *cuts) {
    return cuts->depth ? short_printf("cut %s", format_cuts(cuts).text)
                       : short_printf("without a cut");
}

static void print_failure(const struct outcome *outcome, const char *replay) {
    print_line("FAILED %s: %s", title_of(&outcome->cuts).text, outcome->reason);
    print_escaped_lines(stdout, "  | ", outcome->output);
    printf("  replay: %s\n", replay);
    fflush(stdout);
}

static void add_failure(struct report *report, const struct outcome *outcome) {
    char *command = replay_command(report->invocation, &outcome->cuts);
    const char *replay = command ? command : "";
    if (report->invocation->json) {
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
    report->repeatable &= outcome->verdict != NOT_REPEATABLE;
}

int report_begin(struct report *report, const struct invocation *invocation) {
    *report = (struct report){.invocation = invocation, .repeatable = true};
    if (junit_begin(&report->junit, arg_text(invocation, "junit"), arg_text(invocation, "NAME")))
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
    /* A sweep that stopped early must not look like one that passed. */
    if (result)
        junit_add(&report->junit, "the whole sweep", 0, cli_error_get()->text, WORDS(""));
    if (junit_end(&report->junit) || result) {
        json_decref(report->failures);
        return EXIT_FAILED;
    }
    json_t *json = chip_result(report->invocation);
    put_number(json, "operations", report->operations);
    put_number(json, "erases", report->erases);
    put_number(json, "points", report->points);
    put_flag(json, "repeatable", report->repeatable);
    put_number(json, "passed", report->passed);
    put_number(json, "failed", report->failed);
    put_json(json, "failures", report->failures);
    print_result(report->invocation, json, "%" PRIu64 " passed, %" PRIu64 " failed", report->passed,
                 report->failed);
    return report->failed ? EXIT_FAILED : 0;
}
