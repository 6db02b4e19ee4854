/* A batch is a list of vnor_steps that run in order. */
#ifndef LIB_DRIVER_BATCH_H
#define LIB_DRIVER_BATCH_H

#include "lib/chip/clock.h"
#include "lib/chip/device.h"

/* The caller sets `steps` and `count`, and zeroes the rest. */
struct batch {
    vnor_step *steps;
    size_t count;
    size_t next;       /* the index of the current step */
    uint64_t until_ns; /* the time at which that step's wait ends */
    bool is_waiting;
    bool has_written; /* once set, no other client may come between its steps */
};

/* Fails if a step is invalid for the part. A batch must pass this check before it runs. */
vnor_status batch_check(const struct part *part, const vnor_step *steps, size_t count,
                        struct error *error);
/* Returns true if any step is a write cycle or a W pulse, or sets a pin or the supply. */
bool batch_writes(const struct batch *batch);
/* Runs the remaining steps, and stores each one's status in it. Returns VNOR_OK when all have run,
 * even if some failed; otherwise STATUS_PENDING or STATUS_DEFERRED. */
vnor_status batch_run(const struct device *device, struct batch *batch, struct run_budget *budget);
/* Returns the status of the first step that failed, with a message in `error`, or VNOR_OK. */
vnor_status batch_outcome(const vnor_step *steps, size_t count, const char *chip_name,
                          struct error *error);

#endif
