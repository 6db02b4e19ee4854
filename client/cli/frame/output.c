#include "client/cli/frame/output.h"

#include "client/cli/frame/progress.h"
#include "client/cli/frame/values.h"

#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The length of the character at `text`, or 0 if it is not UTF-8. */
static size_t utf8_length(const char *text) {
    static const uint32_t lowest[] = {0, 0, 0x80, 0x800, 0x10000};
    uint32_t code = (uint8_t)text[0];
    if (code < 0x80)
        return 1;
    size_t length = code < 0xC0 || code > 0xF7 ? 0 : code < 0xE0 ? 2 : code < 0xF0 ? 3 : 4;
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
    bool is_c1 = bytes[0] == 0xC2 && bytes[1] < 0xA0; /* U+009B acts as ESC [ does */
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
        end = length ? mempcpy(end, text, length) : stpcpy(end, "\uFFFD");
        text += length ? length : 1;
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

json_t *chip_result(const struct call *call) {
    json_t *result = json_object();
    put_text(result, "name", vnor_flash_name(call->flash));
    return result;
}

/* jansson escapes the control characters below U+0020, but not those from U+007F to U+009F. It
 * hands over whole characters. */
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
    char text[PATH_MAX + sizeof problem_get()->text];
    vsnprintf(text, sizeof text, format, arguments);
    progress_end();
    print_plain(stdout, text);
    putchar('\n');
}

void print_line(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_formatted_line(format, arguments);
    va_end(arguments);
}

int print_result(const struct call *call, json_t *result, const char *format, ...) {
    if (call->json)
        return print_json(result);
    json_decref(result);
    va_list arguments;
    va_start(arguments, format);
    print_formatted_line(format, arguments);
    va_end(arguments);
    return 0;
}

/* Stops at the end of the text or at `end`, which is an ASCII character, and returns that place. */
static const char *print_plain_until(FILE *stream, const char *text, char end) {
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

void print_plain(FILE *stream, const char *text) {
    print_plain_until(stream, text, '\0');
}

void print_plain_lines(FILE *stream, const char *prefix, const char *text) {
    while (*text) {
        fputs(prefix, stream);
        text = print_plain_until(stream, text, '\n');
        fputc('\n', stream);
        text += *text == '\n';
    }
}

void notice(const char *format, ...) {
    char text[sizeof problem_get()->text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    progress_end();
    fflush(stdout);
    fputs("vnor: ", stderr);
    print_plain(stderr, text);
    fputc('\n', stderr);
}

int output_flush(void) {
    bool lost = ferror(stdout);
    lost |= fflush(stdout) != 0;
    return lost ? system_failure("cannot write to standard output") : 0;
}

static void print_problem(const struct call *call, const struct problem *problem) {
    notice("%s", problem->text);
    if (!strcmp(problem->status, "usage"))
        fprintf(stderr, "See 'vnor %s%s--help'.\n", call->command ? call->command->name : "",
                call->command ? " " : "");
    if (!call->json)
        return;
    json_t *result = json_object();
    json_t *error = put_json(result, "error", json_object());
    put_text(error, "status", problem->status);
    put_text(error, "message", problem->text);
    if (problem->offset != UINT32_MAX)
        put_number(error, "offset", problem->offset);
    print_json(result);
}

int output_finish(const struct call *call, int result) {
    progress_end();
    if (!result)
        problem_clear();
    if (!problem_get()->status && output_flush())
        result = EXIT_FAILED;
    if (problem_get()->status)
        print_problem(call, problem_get());
    return result;
}
