/* An endurance run erases and programs blocks over and over. It is a task of the daemon's own, so
 * it outlives the client that started it. */
#ifndef DAEMON_CHIPS_ENDURANCE_H
#define DAEMON_CHIPS_ENDURANCE_H

#include "daemon/chips/task.h"
#include "lib/driver/job.h"

struct endurance_run {
    struct task task;
    struct job job; /* the present cycle of one block */
    struct block_set blocks;
    uint64_t cycles, cycles_done; /* `cycles` is 0 for a run until failure. */
    uint64_t started_ns, elapsed_ns;
    uint32_t block;
    bool is_in_cycle;
    uint8_t *pattern; /* the data to program; freed when the run ends */
};

struct endurance_state {
    struct endurance_run *last_run; /* The instance keeps it after its end, for its result. */
    bool is_running;                /* A run has been created and has not ended. */
};

/* Checks the blocks and makes a run, which the caller must submit or discard. Only a task may call
 * this. */
vnor_status endurance_create(struct instance *instance, const struct block_set *blocks,
                             uint64_t cycles, struct endurance_run **out, struct error *error);
/* Starts the run, which replaces the instance's last one. */
void endurance_submit(struct endurance_run *run);
/* Frees a run that has not been submitted. */
void endurance_discard(struct endurance_run *run);
/* Asks the run to stop. It does nothing to a run that is over. */
void endurance_cancel(struct endurance_run *run);

#endif
