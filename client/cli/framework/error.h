/*
 * Records why a command failed.
 *
 * A function of the CLI that can fail returns an exit status, which is 0 on success, and records
 * its error message here. Its callers may add to the message, and main() prints it. A command that
 * fails without recording one has printed its own report. Only the main thread may use this.
 */
#ifndef CLI_FRAMEWORK_ERROR_H
#define CLI_FRAMEWORK_ERROR_H

#include "vnor.h"

#include <stddef.h>

#define PRINTF(at) __attribute__((format(printf, (at), (at) + 1)))

enum { EXIT_FAILED = 1, EXIT_USAGE = 2 };

struct cli_error {
    const char *status; /* "usage", "system" or a vnor_status_name(); NULL if there is no error */
    uint32_t offset;    /* the offset in the chip, or UINT32_MAX if there is none */
    char text[2048];
};

void cli_error_set(const char *status, const char *format, ...) PRINTF(2);
void cli_error_set_system(const char *format, ...) PRINTF(1);

/*
 * These record an error, and evaluate to the exit status. They are macros so that a static analyser
 * can see that the value is never 0.
 */
#define failure(status, ...) (cli_error_set(vnor_status_name(status), __VA_ARGS__), EXIT_FAILED)
#define usage_error(...) (cli_error_set("usage", __VA_ARGS__), EXIT_USAGE)
#define invalid_input(...) failure(VNOR_E_INVALID, __VA_ARGS__)
#define out_of_memory() failure(VNOR_E_NO_MEMORY, "out of memory")
/* This one appends strerror(errno) to the message. */
#define system_failure(...) (cli_error_set_system(__VA_ARGS__), EXIT_FAILED)

void cli_error_set_library(vnor_status status);

/* Turns the result of a libvnor call into an exit status, and records its error message. */
static inline int checked(vnor_status status) {
    if (status)
        cli_error_set_library(status);
    return status ? EXIT_FAILED : 0;
}

/* Puts the formatted text and ": " in front of the message, to say where the error happened. */
void cli_error_prefix(const char *format, ...) PRINTF(1);
void cli_error_append(const char *format, ...) PRINTF(1);
const struct cli_error *cli_error_get(void);
/* Returns true if the recorded error has this status. */
bool has_failed_with(vnor_status status);
void cli_error_clear(void);

/* ---- Suggestions ----------------------------------------------------------------------------- */

/*
 * Finds the word that a mistyped one may have meant. Initialise it as `{typed}`, and pass each
 * candidate to suggestion_offer().
 */
struct suggestion {
    const char *typed;
    char best[80]; /* the closest candidate, or "" if none is close */
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *candidate);
/*
 * Appends " (did you mean 'X'?)" to the error, where X is `prefix` and the best candidate, if any.
 */
void suggestion_append(const struct suggestion *suggestion, const char *prefix);

#endif
