/* An endurance run erases and programs blocks over and over. It is a task of the daemon's own, so
 * it outlives the client that started it. Its progress is in the chip's record, and is committed
 * with the erase counts, so that it can be resumed after any end of the daemon. */
#ifndef DAEMON_CHIPS_ENDURANCE_H
#define DAEMON_CHIPS_ENDURANCE_H

#include "daemon/chips/task.h"
#include "lib/driver/job.h"

struct endurance_run {
    struct task task;
    struct job job; /* the present cycle of one block */
    struct stored_run stored;
    uint64_t origin_ns; /* the device time less `elapsed_ns`, from its first turn on the bus */
    bool has_had_bus, is_in_cycle;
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
/* Does the same for the rest of the run that is in the chip's record. */
vnor_status endurance_resume(struct instance *instance, struct endurance_run **out,
                             struct error *error);
/* Returns true if the chip's record holds a run that has stopped before its end. */
bool endurance_can_resume(const struct instance *instance);
/* Estimates the device time of the run's remaining cycles, or of those up to the rating. */
uint64_t endurance_remaining_ns(const struct endurance_run *run);
/* Makes the run in the record of a chip that has just been loaded its last one. */
void endurance_load(struct instance *instance);
/* Starts the run, which replaces the instance's last one. */
void endurance_submit(struct endurance_run *run);
/* Frees a run that has not been submitted. */
void endurance_discard(struct endurance_run *run);
/* Asks the run to stop. It does nothing to a run that is over. */
void endurance_cancel(struct endurance_run *run);

#endif
