/* Reduces a failure to a text that is equal for failures with the same cause. */
#include "client/cli/framework/values.h"
#include "client/cli/sweep/results/internal.h"

#include <ctype.h>
#include <string.h>

/* A decimal number after one of these is a code or a line of source, and so tells causes apart. */
static const char *const code_prefixes[] = {
    "status ", "signal ", "errno ", "errno=", "errno: ", "\", line ", ".c:",  ".h:",   ".cc:",
    ".cpp:",   ".cxx:",   ".hpp:",  ".rs:",   ".py:",    ".go:",      ".sh:", ".zig:", NULL};

static const char *const hex_words[] = {"a",  "add",  "added", "bad", "be", "c",
                                        "cc", "dead", "ecc",   "fd",  NULL};

/* A line with only these words says nothing, as in "3 passed, 1 failed in 0.1s". */
static const char *const filler_words[] = {
    "fail",    "failed",      "failure",  "failures",   "pass",         "passed", "error",
    "errors",  "test",        "tests",    "check",      "checks",       "result", "total",
    "ran",     "ignored",     "skipped",  "warning",    "warnings",     "ok",     "in",
    "of",      "out",         "and",      "s",          "ms",           "done",   "abort",
    "aborted", "aborting",    "killed",   "terminated", "segmentation", "fault",  "bus",
    "illegal", "instruction", "floating", "point",      "exception",    "trace",  "breakpoint",
    "trap",    "core",        "dumped",   NULL};

/* These are in bash's report of a signal, and in the last lines of make and of a Rust panic. */
static const char *const trailer_parts[] = {": line # ", ": *** [", "RUST_BACKTRACE", NULL};

/* A piece of a longer text. */
struct span {
    const char *start, *end;
};

struct line {
    char text[1000];
};

static bool is_one_of(struct span word, const char *const *list) {
    size_t length = word.end - word.start;
    while (*list && (strncasecmp(*list, word.start, length) != 0 || (*list)[length]))
        list++;
    return *list;
}

static bool ends_with(struct span text, const char *suffix) {
    size_t length = strlen(suffix);
    return (size_t)(text.end - text.start) >= length && !memcmp(text.end - length, suffix, length);
}

static bool starts_with(const char *text, const char *prefix) {
    return !strncmp(text, prefix, strlen(prefix));
}

/* Returns the letters and digits at `start`, of which there may be none. */
static struct span word_at(const char *start) {
    const char *end = start;
    while (isalnum((unsigned char)*end))
        end++;
    return (struct span){start, end};
}

/* Returns whether a word that begins with a digit is a negative number, or follows a code prefix.
 */
static bool is_code(struct span before, struct span word) {
    size_t length = before.end - before.start;
    if (length && before.start[length - 1] == '-')
        return length == 1 || !(isalnum((unsigned char)before.start[length - 2]) ||
                                before.start[length - 2] == '-');
    for (const char *const *prefix = code_prefixes; *prefix; prefix++)
        if (ends_with(before, *prefix))
            return word.start + strspn(word.start, "0123456789") == word.end;
    return false;
}

/* Accepts 12, 3f, 0x3F and 3Fh, but not "each". */
static bool is_number(struct span word) {
    const char *digits = word.start + (strncasecmp(word.start, "0x", 2) ? 0 : 2);
    const char *end = digits + strspn(digits, HEX_DIGITS);
    if (end > digits && *end == 'h' && !is_one_of(word, WORDS("each", "beach")))
        end++;
    return end > digits && end == word.end;
}

/* Returns the end of Python's b'...' or of an escape such as \xff at `at`, or NULL. */
static const char *skip_bytes(const char *at, const char *end) {
    if (starts_with(at, "\\x") && isxdigit((unsigned char)at[2]) && isxdigit((unsigned char)at[3]))
        return at + 4;
    if (!starts_with(at, "b'") && !starts_with(at, "b\""))
        return NULL;
    const char *close = at + 2;
    while (close < end && *close != at[1])
        close += 1 + (*close == '\\');
    return close < end ? close + 1 : end;
}

/* Appends '#', unless it continues a run of numbers, such as a dump. Returns the new length. */
static size_t put_number_sign(struct line *line, size_t length) {
    size_t run_end = length;
    while (run_end && strchr(" ,.:-", line->text[run_end - 1]))
        run_end--;
    if (run_end && line->text[run_end - 1] == '#')
        return run_end;
    line->text[length] = '#';
    return length + 1;
}

/* Returns a line without its outer blanks, and with '#' for whatever varies. */
static struct line mask(struct span text, bool keeps_words) {
    struct line line;
    size_t length = 0;
    for (const char *at = text.start; at < text.end && length < sizeof line.text - 1;) {
        struct span before = {text.start, at}, word = word_at(at);
        const char *bytes_end = skip_bytes(at, text.end);
        bool is_kept = isdigit((unsigned char)*at) ? is_code(before, word)
                                                   : keeps_words && is_one_of(word, hex_words);
        /* The name of VNOR_SWEEP_DIR ends in random letters. */
        if (bytes_end ||
            (word.end > at && !is_kept && (is_number(word) || ends_with(before, "/vnor-sweep-")))) {
            length = put_number_sign(&line, length);
            at = bytes_end ? bytes_end : word.end;
        } else if (starts_with(at, "\033[")) { /* This sets a colour. */
            at += 2 + strspn(at + 2, "0123456789;");
            at += *at == 'm';
        } else if (isspace((unsigned char)*at)) {
            if (length && line.text[length - 1] != ' ')
                line.text[length++] = ' ';
            at++;
        } else {
            do {
                if (isdigit((unsigned char)*at) && !is_kept)
                    length = put_number_sign(&line, length);
                else
                    line.text[length++] = *at;
            } while (++at < word.end && length < sizeof line.text - 1);
        }
    }
    line.text[length - (length && line.text[length - 1] == ' ')] = '\0';
    return line;
}

/* Recognizes the lines of hexdump -C and xxd, whose last column has any text. */
static bool is_dump(const char *line, const char *masked) {
    bool has_offset = strspn(line, HEX_DIGITS) == 8 && starts_with(line + 8, ": ");
    return starts_with(masked, "# |") || (has_offset && is_number(word_at(line + 10)));
}

static bool is_telling(struct span line) {
    struct line masked = mask(line, false);
    if (is_dump(line.start, masked.text))
        return false;
    for (const char *const *part = trailer_parts; *part; part++)
        if (strstr(masked.text, *part))
            return false;
    for (const char *at = masked.text; *at;) {
        struct span word = word_at(at);
        if (word.end > at ? !is_one_of(word, filler_words) : !isascii(*at))
            return true;
        at = word.end > at ? word.end : at + 1;
    }
    return false;
}

/* Returns the last line of `text` that `matches`, or an empty one at its start. */
static struct span last_line(struct span text, bool (*matches)(struct span line)) {
    for (const char *end = text.end; end > text.start;) {
        const char *newline = memrchr(text.start, '\n', end - text.start);
        struct span line = {newline ? newline + 1 : text.start, end};
        if (matches(line))
            return line;
        end = newline ? newline : text.start;
    }
    return (struct span){text.start, text.start};
}

static bool is_sanitizer_summary(struct span line) {
    return starts_with(line.start, "SUMMARY: ") &&
           ends_with(word_at(line.start + strlen("SUMMARY: ")), "Sanitizer");
}

static bool is_python_frame(struct span line) {
    return starts_with(line.start, "  File \"");
}

struct symptom symptom_of(const json_t *failure, bool keeps_words) {
    const char *reason = text_of(failure, "reason"), *text = text_of(failure, "output");
    struct span output = {text, strchr(text, '\0')}, frame = {text, text};
    struct span line = last_line(output, is_sanitizer_summary);
    if (line.end == line.start)
        line = last_line(output, is_telling);
    /* Python gives an assertion's file and line above its message. */
    if (starts_with(line.start, "AssertionError"))
        frame = last_line((struct span){text, line.start}, is_python_frame);
    struct symptom symptom;
    snprintf(symptom.text, sizeof symptom.text, "%.200s%s%s%s%.800s",
             mask((struct span){reason, strchr(reason, '\0')}, keeps_words).text,
             line.end > line.start ? ": " : "", mask(line, keeps_words).text,
             frame.end > frame.start ? " at " : "", mask(frame, keeps_words).text);
    return symptom;
}
