#include "client/cli/frame/output.h"

#include "client/cli/frame/progress.h"
#include "client/cli/frame/values.h"

#include <inttypes.h>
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

int print_json(json_t *result) {
    progress_end();
    json_dumpf(result, stdout,
               JSON_REAL_PRECISION(15) | JSON_INDENT(isatty(STDOUT_FILENO) ? 2 : 0));
    putchar('\n');
    json_decref(result);
    return 0;
}

int print_result(const struct call *call, json_t *result, const char *format, ...) {
    if (call->json)
        return print_json(result);
    json_decref(result);
    progress_end();
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    return 0;
}

void print_plain(FILE *stream, const char *text) {
    for (size_t length; *text; text += length ? length : 1) {
        length = utf8_length(text);
        if (!length || (uint8_t)*text < ' ' || *text == 0x7F)
            fprintf(stream, "\\x%02x", (uint8_t)*text);
        else
            fwrite(text, 1, length, stream);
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

bool is_standard_stream(const char *path) {
    return !path || !strcmp(path, "-");
}

int output_open(const char *path, FILE **out) {
    *out = is_standard_stream(path) ? stdout : fopen(path, "we");
    return *out ? 0 : system_failure("cannot write %s", path);
}

int output_close(const char *path, FILE *stream) {
    bool is_stdout = stream == stdout;
    bool lost = ferror(stream);
    lost |= (is_stdout ? fflush(stream) : fclose(stream)) != 0;
    return lost ? system_failure("cannot write %s", is_stdout ? "to standard output" : path) : 0;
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
    if (!problem_get()->status && output_close(NULL, stdout))
        result = EXIT_FAILED;
    if (problem_get()->status)
        print_problem(call, problem_get());
    return result;
}
