#include "client/cli/framework/output.h"

#include "client/cli/framework/process.h"
#include "client/cli/framework/values.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

/* Returns the length in bytes of the character at `text`, or 0 if it is not valid UTF-8. */
static size_t utf8_length(const char *text) {
    static const uint32_t lowest[] = {0, 0, 0x80, 0x800, 0x10000};
    uint32_t code = (uint8_t)text[0];
    if (code < 0x80)
        return 1;
    if (code < 0xC0 || code > 0xF7)
        return 0;
    size_t length = 2 + (code >= 0xE0) + (code >= 0xF0);
    code &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3F);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < lowest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

size_t printable_length(const char *text) {
    const uint8_t *bytes = (const uint8_t *)text;
    bool is_c0 = bytes[0] < ' ' || bytes[0] == 0x7F;
    bool is_c1 = bytes[0] == 0xC2 && bytes[1] < 0xA0; /* A terminal treats U+009B like ESC [. */
    return is_c0 || is_c1 ? 0 : utf8_length(text);
}

json_t *json_text(const char *text) {
    if (!text)
        return json_null();
    json_t *json = json_string(text);
    char *clean = json ? NULL : malloc(3 * strlen(text) + 1);
    if (!clean)
        return json;
    char *end = clean;
    while (*text) {
        size_t length = utf8_length(text);
        if (length) {
            end = mempcpy(end, text, length);
            text += length;
        } else {
            end = stpcpy(end, "\uFFFD");
            text++;
        }
    }
    json = json_stringn(clean, (size_t)(end - clean));
    free(clean);
    return json;
}

json_t *put_json(json_t *object, const char *key, json_t *value) {
    json_object_set_new(object, key, value ? value : json_null());
    return json_object_get(object, key);
}

void put_text(json_t *object, const char *key, const char *text) {
    put_json(object, key, json_text(text));
}

void put_number(json_t *object, const char *key, uint64_t number) {
    put_json(object, key,
             number <= INT64_MAX ? json_integer((json_int_t)number)
                                 : json_sprintf("%" PRIu64, number));
}

void put_flag(json_t *object, const char *key, bool flag) {
    put_json(object, key, json_boolean(flag));
}

json_t *chip_result(const struct invocation *invocation) {
    json_t *result = json_object();
    put_text(result, "name", vnor_flash_name(invocation->flash));
    return result;
}

/*
 * Escapes U+007F to U+009F, since jansson escapes only the control characters below U+0020. jansson
 * never splits a character between two calls of this function.
 */
static int write_json_part(const char *part, size_t size, void *stream) {
    size_t written = 0;
    for (size_t i = 0; i < size; i++) {
        bool is_c1 = (uint8_t)part[i] == 0xC2 && i + 1 < size && (uint8_t)part[i + 1] < 0xA0;
        if (is_c1 || part[i] == 0x7F) {
            fwrite(part + written, 1, i - written, stream);
            i += is_c1;
            fprintf(stream, "\\u%04X", (uint8_t)part[i]);
            written = i + 1;
        }
    }
    fwrite(part + written, 1, size - written, stream);
    return 0;
}

void write_json(FILE *stream, json_t *json, size_t flags) {
    json_dump_callback(json, write_json_part, stream, flags);
    fputc('\n', stream);
    json_decref(json);
}

int print_json(json_t *result) {
    progress_end();
    write_json(stdout, result,
               JSON_REAL_PRECISION(15) | JSON_INDENT(isatty(STDOUT_FILENO) ? 2 : 0));
    return 0;
}

static void print_formatted_line(const char *format, va_list arguments) {
    char text[PATH_MAX + sizeof cli_error_get()->text];
    vsnprintf(text, sizeof text, format, arguments);
    progress_end();
    print_escaped(stdout, text);
    putchar('\n');
}

void print_line(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_formatted_line(format, arguments);
    va_end(arguments);
}

int print_result(const struct invocation *invocation, json_t *result, const char *format, ...) {
    if (invocation->json)
        return print_json(result);
    json_decref(result);
    va_list arguments;
    va_start(arguments, format);
    print_formatted_line(format, arguments);
    va_end(arguments);
    return 0;
}

/* Prints up to the ASCII character `end` or the end of the text, and returns where it stopped. */
static const char *print_escaped_until(FILE *stream, const char *text, char end) {
    while (*text && *text != end) {
        size_t length = printable_length(text);
        if (length)
            fwrite(text, 1, length, stream);
        else
            fprintf(stream, "\\x%02x", (uint8_t)*text);
        text += length ? length : 1;
    }
    return text;
}

void print_escaped(FILE *stream, const char *text) {
    print_escaped_until(stream, text, '\0');
}

void print_escaped_lines(FILE *stream, const char *prefix, const char *text) {
    while (*text) {
        fputs(prefix, stream);
        text = print_escaped_until(stream, text, '\n');
        fputc('\n', stream);
        text += *text == '\n';
    }
}

void notice(const char *format, ...) {
    char text[sizeof cli_error_get()->text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    progress_end();
    fflush(stdout);
    fputs("vnor: ", stderr);
    print_escaped(stderr, text);
    fputc('\n', stderr);
}

int output_flush(void) {
    bool lost = ferror(stdout);
    lost |= fflush(stdout) != 0;
    return lost ? system_failure("cannot write to standard output") : 0;
}

static json_t *partial_result;

void set_partial_result(json_t *result) {
    partial_result = result;
}

static void print_error(const struct invocation *invocation, const struct cli_error *cause) {
    notice("%s", cause->text);
    if (!strcmp(cause->status, "usage"))
        fprintf(stderr, "See 'vnor %s%s--help'.\n",
                invocation->command ? invocation->command->name : "",
                invocation->command ? " " : "");
    if (!invocation->json)
        return;
    json_t *result = partial_result ? partial_result : json_object();
    partial_result = NULL;
    json_t *error = put_json(result, "error", json_object());
    put_text(error, "status", cause->status);
    put_text(error, "message", cause->text);
    if (cause->offset != UINT32_MAX)
        put_number(error, "offset", cause->offset);
    print_json(result);
}

int output_finish(const struct invocation *invocation, int result) {
    progress_end();
    if (!result)
        cli_error_clear();
    if (!cli_error_get()->status && output_flush())
        result = EXIT_FAILED;
    if (cli_error_get()->status)
        print_error(invocation, cli_error_get());
    return result;
}

/* ---- Tables ---------------------------------------------------------------------------------- */

enum { MAX_COLUMNS = 12, GAP = 2 };

void table_row(struct table *table, const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);

    if (!table->rows)
        table->rows = json_array();
    json_t *row = json_array();
    for (char *rest = line; rest && json_array_size(row) < strlen(table->alignment);)
        json_array_append_new(row, json_text(strsep(&rest, "\t")));
    json_array_append_new(table->rows, row);
}

static void print_row(const struct table *table, const json_t *row, const size_t *widths) {
    /* Spaces are printed only before more text, so that no line ends in them. */
    size_t column, pending = 0;
    const json_t *cell;
    json_array_foreach (row, column, cell) {
        size_t length = json_string_length(cell), padding = widths[column] - length;
        size_t before = table->alignment[column] == 'r' ? padding : 0;
        pending += before;
        if (length) {
            printf("%*s", (int)pending, "");
            print_escaped(stdout, json_string_value(cell));
            pending = 0;
        }
        pending += padding - before + GAP;
    }
    putchar('\n');
}

int table_print(struct table *table) {
    size_t widths[MAX_COLUMNS] = {0}, index, column;
    const json_t *row, *cell;
    json_array_foreach (table->rows, index, row)
        json_array_foreach (row, column, cell)
            if (json_string_length(cell) > widths[column])
                widths[column] = json_string_length(cell);
    json_array_foreach (table->rows, index, row)
        print_row(table, row, widths);
    json_decref(table->rows);
    table->rows = NULL;
    return 0;
}

/* ---- The progress bar ------------------------------------------------------------------------ */

#define QUIET_NS (200 * NS_PER_MS) /* Work that ends sooner shows no bar. */
#define REDRAW_NS (50 * NS_PER_MS)

static struct {
    struct short_string label;
    uint64_t begun_ns, next_ns;
    /* progress at the first update, which may come half-way through the work */
    uint64_t first_done;
    bool updated;
    int shown; /* the number of columns drawn */
} bar;

void progress_begin(const char *label) {
    bar.label = short_printf("%s", label);
    bar.updated = false;
    bar.next_ns = isatty(STDERR_FILENO) ? host_time_ns() + QUIET_NS : UINT64_MAX;
}

static struct short_string time_left(uint64_t now_ns, uint64_t done, uint64_t total) {
    if (done <= bar.first_done || now_ns - bar.begun_ns < NS_PER_S)
        return short_printf("%s", "");
    double seconds = (double)(now_ns - bar.begun_ns) / NS_PER_S * (double)(total - done) /
                     (double)(done - bar.first_done);
    return short_printf("  %s left", format_duration(fmax(1, ceil(seconds)) * NS_PER_S).text);
}

static struct short_string format_bar(uint64_t now_ns, uint64_t done, uint64_t total) {
    static const char full[] = "##############################";
    const int width = sizeof full - 1;
    if (!total)
        return short_printf("%s %" PRIu64, bar.label.text, done);
    done = done < total ? done : total;
    double fraction = (double)done / (double)total;
    return short_printf("%s [%-*.*s] %3d%%%s", bar.label.text, width, (int)(fraction * width), full,
                        (int)(fraction * 100), time_left(now_ns, done, total).text);
}

void progress_update(void *context, uint64_t done, uint64_t total) {
    (void)context;
    uint64_t now_ns = host_time_ns();
    if (!bar.updated) {
        bar.updated = true;
        bar.begun_ns = now_ns;
        bar.first_done = done;
    }
    if (!bar.next_ns || now_ns < bar.next_ns)
        return;
    bar.next_ns = now_ns + REDRAW_NS;

    /* The line must not wrap, or a carriage return could not redraw it. */
    struct winsize window = {0};
    int room = 79;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col)
        room = window.ws_col - 1;
    bar.shown =
        fprintf(stderr, "\r%-*.*s", bar.shown, room, format_bar(now_ns, done, total).text) - 1;
}

void progress_end(void) {
    if (bar.shown > 0)
        fprintf(stderr, "\r%*s\r", bar.shown, "");
    bar.shown = 0;
}
