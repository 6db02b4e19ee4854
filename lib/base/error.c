#include "lib/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static vnor_status fill(struct error *error, vnor_status status, uint32_t offset,
                        const char *format, va_list arguments) {
    error->status = status;
    error->offset = offset;
    error->cli_advice_length = 0;
    vsnprintf(error->text, sizeof error->text, format, arguments);
    return status;
}

vnor_status fail(struct error *error, vnor_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fill(error, status, NO_OFFSET, format, arguments);
    va_end(arguments);
    return status;
}

vnor_status fail_at(struct error *error, vnor_status status, uint32_t offset, const char *format,
                    ...) {
    va_list arguments;
    va_start(arguments, format);
    fill(error, status, offset, format, arguments);
    va_end(arguments);
    return status;
}

vnor_status error_prefix(struct error *error, const char *format, ...) {
    struct error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    fill(error, cause.status, cause.offset, format, arguments);
    va_end(arguments);

    error->cli_advice_length = cause.cli_advice_length;
    size_t used = strlen(error->text);
    if (snprintf(error->text + used, sizeof error->text - used, ": %s", cause.text) < 0)
        *error = cause;
    return error->status;
}

vnor_status add_cli_advice(struct error *error, const char *advice) {
    size_t used = strlen(error->text);
    snprintf(error->text + used, sizeof error->text - used, " (%s)", advice);
    error->cli_advice_length = strlen(error->text + used);
    return error->status;
}

void remove_cli_advice(struct error *error) {
    size_t length = strlen(error->text);
    if (error->cli_advice_length <= length)
        error->text[length - error->cli_advice_length] = '\0';
    error->cli_advice_length = 0;
}
