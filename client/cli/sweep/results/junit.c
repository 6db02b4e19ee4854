#include "client/cli/sweep/results/junit.h"

#include "client/cli/framework/output.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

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

int junit_begin(struct junit *junit, const char *path, const char *chip) {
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

void junit_add(struct junit *junit, const char *name, uint64_t elapsed_ns, const char *failure,
               const char *const *details) {
    FILE *out = junit->cases;
    if (!out)
        return;
    junit->tests++;
    junit->failures += failure != NULL;
    junit->elapsed_ns += elapsed_ns;
    fputs("    <testcase classname=\"sweep.", out);
    print_xml_escaped(out, junit->chip);
    fputs("\" name=\"", out);
    print_xml_escaped(out, name);
    fprintf(out, "\" time=\"%.3f\"%s>\n", (double)elapsed_ns / 1e9, failure ? "" : "/");
    if (!failure)
        return;
    fputs("      <failure message=\"", out);
    print_xml_escaped(out, failure);
    fputs("\">", out);
    for (; *details; details++)
        print_xml_escaped(out, *details);
    fputs("</failure>\n    </testcase>\n", out);
}

int junit_end(struct junit *junit) {
    if (!junit->cases)
        return 0;
    bool lost = ferror(junit->cases);
    if (fclose(junit->cases) != 0 || lost) {
        int result = system_failure("cannot write %s", junit->path);
        free(junit->text);
        output_discard(&junit->file);
        return result;
    }
    FILE *out = junit->file.stream;
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
          "  <testsuite name=\"vnor sweep ",
          out);
    print_xml_escaped(out, junit->chip);
    fprintf(out, "\" tests=\"%" PRIu64 "\" failures=\"%" PRIu64 "\" errors=\"0\" time=\"%.3f\">\n",
            junit->tests, junit->failures, (double)junit->elapsed_ns / 1e9);
    fwrite(junit->text, 1, junit->size, out);
    fputs("  </testsuite>\n</testsuites>\n", out);
    free(junit->text);
    return output_commit(&junit->file);
}
