/*
 * Why a command failed. A function that can fail returns an exit status, 0 if all went well, and
 * leaves its sentence here; main() prints it. So a caller can add to a sentence, or use it as data.
 * A command that returns a status without leaving a sentence has said all there is to say.
 */
#ifndef CLI_PROBLEM_H
#define CLI_PROBLEM_H

#include "vnor.h"

#define PRINTF(at) __attribute__((format(printf, (at), (at) + 1)))

enum { EXIT_FAILED = 1, EXIT_USAGE = 2 };

struct problem {
    const char *status; /* "usage", "system" or a vnor_status_name(); NULL if all is well */
    uint32_t offset;    /* UINT32_MAX if it names none */
    char text[2048];
};

void problem_set(const char *status, const char *format, ...) PRINTF(2);
void problem_set_system(const char *format, ...) PRINTF(1);

/* These are macros, so that an analyser sees that they never give 0. */
#define failure(status, ...) (problem_set(vnor_status_name(status), __VA_ARGS__), EXIT_FAILED)
#define misuse(...) (problem_set("usage", __VA_ARGS__), EXIT_USAGE)
/* Ends the sentence with errno's. */
#define system_failure(...) (problem_set_system(__VA_ARGS__), EXIT_FAILED)

void problem_set_library(vnor_status status);

/* The exit status for the result of a libvnor call, with its sentence. */
static inline int checked(vnor_status status) {
    if (status)
        problem_set_library(status);
    return status ? EXIT_FAILED : 0;
}

/* Puts where it happened, and ": ", in front of the sentence. */
void problem_prefix(const char *format, ...) PRINTF(1);
void problem_append(const char *format, ...) PRINTF(1);
const struct problem *problem_get(void);
void problem_clear(void);

#endif
