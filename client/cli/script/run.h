/* Runs the statements of one case on a chip. */
#ifndef CLI_SCRIPT_RUN_H
#define CLI_SCRIPT_RUN_H

#include "client/cli/script/script.h"

struct runner {
    vnor_flash *flash;
    bool is_users; /* the chip outlives the case, so nothing may run ahead of an expectation */
    vnor_clock clock;
    uint32_t width;
    /* Gets what a `read` without a value has read. */
    void (*print)(void *context, const struct statement *read, uint16_t data, int digits);
    void *context;
    const struct statement *failed; /* where run_statements() stopped */
};

/* Stops at the first statement that fails, and leaves its sentence as the problem. */
int run_statements(struct runner *runner, const struct statement *statements, size_t count);

#endif
