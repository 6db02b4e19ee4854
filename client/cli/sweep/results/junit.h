/* Writes a JUnit XML file with one test suite. Any text may be given; it is escaped. */
#ifndef CLI_SWEEP_RESULTS_JUNIT_H
#define CLI_SWEEP_RESULTS_JUNIT_H

#include "client/cli/framework/output_file.h"

#include <stdint.h>

/* This must not be moved between junit_begin() and junit_end(). */
struct junit {
    const char *path, *chip;
    struct output_file file;
    FILE *cases; /* The cases are kept in memory, because their counts must be written first. */
    char *text;
    size_t size;
    uint64_t tests, failures, elapsed_ns;
};

/* If `path` is NULL, nothing is written. Neither text is copied. Returns an exit status. */
int junit_begin(struct junit *junit, const char *path, const char *chip);
/*
 * Adds a test case. `failure` is NULL if it passed; otherwise `details` is a NULL-terminated list
 * of texts.
 */
void junit_add(struct junit *junit, const char *name, uint64_t elapsed_ns, const char *failure,
               const char *const *details);
/* Writes the file, and frees what `junit` holds. Returns an exit status. */
int junit_end(struct junit *junit);

#endif
