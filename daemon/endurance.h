/* Endurance runs: a task of the daemon's own, which outlives the client that started it. */
#ifndef DAEMON_ENDURANCE_H
#define DAEMON_ENDURANCE_H

#include "daemon/schedule.h"
#include "lib/driver/job.h"

struct endurance {
    struct task task;
    struct job job; /* the cycle in hand */
    struct block_set blocks;
    uint64_t cycles, cycles_done; /* `cycles` is 0 for a run until failure */
    uint64_t started_ns, elapsed_ns;
    uint32_t block;
    bool is_in_cycle;
    uint8_t *pattern; /* while it runs */
};

/* Inside a task. Checks the blocks and makes the run, which the caller then submits or abandons. */
vnor_status endurance_create(struct host *host, const struct block_set *blocks, uint64_t cycles,
                             struct endurance **out, struct error *error);
void endurance_submit(struct endurance *run);
void endurance_abandon(struct endurance *run);
/* Does nothing to a run that is over. */
void endurance_cancel(struct endurance *run);
void endurance_free(struct endurance *run);

#endif
