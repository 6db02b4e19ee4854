/* Tries one point. With --depth, it also cuts the check that recovers from that point, and the
 * checks that recover from those cuts. */
#ifndef CLI_SWEEP_RECOVERY_H
#define CLI_SWEEP_RECOVERY_H

#include "client/cli/sweep/test_case.h"

struct listener {
    void (*take_outcome)(void *context, const struct outcome *outcome);
    bool (*may_go_on)(void *context); /* It is asked before each cut in a check. */
    void *context;
};

/* Returns false as worker.h describes. */
bool recovery_sweep(struct worker *worker, const struct cut_chain *point,
                    const struct listener *listener);

#endif
