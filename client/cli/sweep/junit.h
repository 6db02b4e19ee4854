/* A JUnit XML file with one suite. Without a path, none of this does anything. */
#ifndef CLI_SWEEP_JUNIT_H
#define CLI_SWEEP_JUNIT_H

#include "client/cli/frame/output_file.h"

#include <stdint.h>
#include <stdio.h>

struct junit {
    const char *path, *chip;
    struct output_file file;
    FILE *cases; /* in memory, since their counts come first */
    char *text;
    size_t size;
    uint64_t tests, failures, elapsed_ns;
};

int junit_begin(struct junit *junit, const char *path, const char *chip);
/* `failure` is NULL for a case that passed. Otherwise `details` are texts, ended by NULL. */
void junit_add(struct junit *junit, const char *name, uint64_t elapsed_ns, const char *failure,
               const char *const *details);
int junit_end(struct junit *junit);

#endif
