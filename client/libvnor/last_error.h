/* The error that each thread's last failed call left behind. */
#ifndef LIBVNOR_LAST_ERROR_H
#define LIBVNOR_LAST_ERROR_H

#include "lib/base/error.h"

/* Returns this thread's last error, to pass to fail(). A call that succeeds leaves it alone. */
struct error *last_error(void);

/* Sets the last error to say that `argument` is NULL, and returns VNOR_E_INVALID. */
static inline vnor_status missing(const char *argument) {
    fail(last_error(), VNOR_E_INVALID, "the argument '%s' is NULL", argument);
    return VNOR_E_INVALID;
}

static inline vnor_status out_of_memory(struct error *error) {
    fail(error, VNOR_E_NO_MEMORY, "this process is out of memory");
    return VNOR_E_NO_MEMORY;
}

#endif
