#include "client/cli/framework/error.h"

#include "lib/base/edit_distance.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static struct cli_error last_error;

static void append(const char *format, va_list arguments) {
    size_t used = strlen(last_error.text);
    vsnprintf(last_error.text + used, sizeof last_error.text - used, format, arguments);
}

/* Formats into a copy first, because the arguments may point into the old message. */
static void replace(const char *format, va_list arguments) {
    char text[sizeof last_error.text];
    vsnprintf(text, sizeof text, format, arguments);
    memcpy(last_error.text, text, strlen(text) + 1);
}

void cli_error_set(const char *status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    replace(format, arguments);
    va_end(arguments);
    last_error.status = status;
    last_error.offset = UINT32_MAX;
}

void cli_error_set_system(const char *format, ...) {
    int cause = errno;
    va_list arguments;
    va_start(arguments, format);
    replace(format, arguments);
    va_end(arguments);
    cli_error_set("system", "%s: %s", last_error.text, strerror(cause));
}

void cli_error_set_library(vnor_status status) {
    cli_error_set(vnor_status_name(status), "%s", vnor_last_error());
    last_error.offset = vnor_last_error_offset();
}

void cli_error_prefix(const char *format, ...) {
    struct cli_error cause = last_error;
    va_list arguments;
    va_start(arguments, format);
    replace(format, arguments);
    va_end(arguments);
    cli_error_append(": %s", cause.text);
}

void cli_error_append(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append(format, arguments);
    va_end(arguments);
}

const struct cli_error *cli_error_get(void) {
    return &last_error;
}

bool has_failed_with(vnor_status status) {
    return last_error.status && !strcmp(last_error.status, vnor_status_name(status));
}

void cli_error_clear(void) {
    last_error.status = NULL;
    last_error.text[0] = '\0';
}

/* ---- Suggestions ----------------------------------------------------------------------------- */

void suggestion_offer(struct suggestion *suggestion, const char *candidate) {
    size_t typed_length = strlen(suggestion->typed), length = strlen(candidate);
    if (typed_length > MAX_EDITED_LENGTH || length > MAX_EDITED_LENGTH)
        return;
    size_t distance = edit_distance(suggestion->typed, typed_length, candidate, length, 1);
    bool begins = typed_length >= 3 && !strncasecmp(suggestion->typed, candidate, typed_length);
    bool near = begins || distance <= min_u64(3, (typed_length + 1) / 3);
    if (near && (!suggestion->best[0] || distance < suggestion->distance)) {
        memcpy(suggestion->best, candidate, length + 1);
        suggestion->distance = distance;
    }
}

void suggestion_append(const struct suggestion *suggestion, const char *prefix) {
    if (suggestion->best[0])
        cli_error_append(" (did you mean '%s%s'?)", prefix, suggestion->best);
}
