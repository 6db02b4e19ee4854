#include "client/cli/sweep/junit.h"

#include "client/cli/frame/output.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* XML allows no control characters and neither U+FFFE nor U+FFFF, not even as references. */
static void print_escaped(FILE *out, const char *text) {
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

/* A chip's name needs no escaping. */
void junit_add(struct junit *junit, const char *name, uint64_t elapsed_ns, const char *failure,
               const char *const *details) {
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
    print_escaped(out, failure);
    fputs("\">", out);
    for (; *details; details++)
        print_escaped(out, *details);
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
    fprintf(junit->file.stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
            "  <testsuite name=\"vnor sweep %s\" tests=\"%" PRIu64 "\" failures=\"%" PRIu64
            "\" errors=\"0\" time=\"%.3f\">\n%s  </testsuite>\n</testsuites>\n",
            junit->chip, junit->tests, junit->failures, (double)junit->elapsed_ns / 1e9,
            junit->text);
    free(junit->text);
    return output_commit(&junit->file);
}
