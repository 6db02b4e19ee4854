/* A struct error carries a status and its message up through the layers. */
#ifndef LIB_BASE_ERROR_H
#define LIB_BASE_ERROR_H

#include "vnor-common.h"

#define NO_OFFSET UINT32_MAX

struct error {
    vnor_status status;
    uint32_t offset; /* the byte of the chip that is at fault, or NO_OFFSET */
    char text[480];
    uint16_t cli_advice_length; /* the bytes at the end of `text` that add_cli_advice() wrote */
};

/* Fills `error` and returns `status`, so that a caller can `return fail(...)`. */
vnor_status fail(struct error *error, vnor_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Does the same, and records the offset at which the failure happened. */
vnor_status fail_at(struct error *error, vnor_status status, uint32_t offset, const char *format,
                    ...) __attribute__((format(printf, 4, 5)));
/* Puts a prefix such as "cannot erase boot" and a colon in front of the message, and returns the
 * error's status. */
vnor_status error_prefix(struct error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Appends advice that names a vnor command, in parentheses, and returns the error's status. */
vnor_status add_cli_advice(struct error *error, const char *advice);
/* Removes that advice again. libvnor-chip does this, because its users have no daemon to
 * command. */
void remove_cli_advice(struct error *error);

#endif
