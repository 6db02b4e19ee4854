/* A status with its sentence, as every layer passes it up. */
#ifndef LIB_BASE_ERROR_H
#define LIB_BASE_ERROR_H

#include "vnor-common.h"

#define NO_OFFSET UINT32_MAX

struct error {
    vnor_status status;
    uint32_t offset;
    char text[480];
};

/* Fills `error` and returns `status`, so that a caller can `return fail(...)`. */
vnor_status fail(struct error *error, vnor_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
vnor_status fail_at(struct error *error, vnor_status status, uint32_t offset, const char *format,
                    ...) __attribute__((format(printf, 4, 5)));
/* Puts what was being done in front of the cause: "cannot erase boot" + ": " + the old text. */
vnor_status error_prefix(struct error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
