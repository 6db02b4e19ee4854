#include "client/cli/frame/problem.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static struct problem problem;

static void append(const char *format, va_list arguments) {
    size_t used = strlen(problem.text);
    vsnprintf(problem.text + used, sizeof problem.text - used, format, arguments);
}

/* The arguments may point into the sentence that this replaces. */
static void replace(const char *format, va_list arguments) {
    char text[sizeof problem.text];
    vsnprintf(text, sizeof text, format, arguments);
    memcpy(problem.text, text, strlen(text) + 1);
}

void problem_set(const char *status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    replace(format, arguments);
    va_end(arguments);
    problem.status = status;
    problem.offset = UINT32_MAX;
}

void problem_set_system(const char *format, ...) {
    int cause = errno;
    va_list arguments;
    va_start(arguments, format);
    replace(format, arguments);
    va_end(arguments);
    problem_set("system", "%s: %s", problem.text, strerror(cause));
}

void problem_set_library(vnor_status status) {
    problem_set(vnor_status_name(status), "%s", vnor_last_error());
    problem.offset = vnor_last_error_offset();
}

void problem_prefix(const char *format, ...) {
    struct problem cause = problem;
    va_list arguments;
    va_start(arguments, format);
    replace(format, arguments);
    va_end(arguments);
    problem_append(": %s", cause.text);
}

void problem_append(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append(format, arguments);
    va_end(arguments);
}

const struct problem *problem_get(void) {
    return &problem;
}

void problem_clear(void) {
    problem.status = NULL;
    problem.text[0] = '\0';
}
