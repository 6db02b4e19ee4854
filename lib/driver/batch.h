/* Running vnor_steps. */
#ifndef LIB_DRIVER_BATCH_H
#define LIB_DRIVER_BATCH_H

#include "lib/chip/clock.h"
#include "lib/chip/device.h"

/* Starts as (struct batch){.steps = ..., .count = ...}. */
struct batch {
    vnor_step *steps;
    size_t count;
    size_t next;       /* the step in hand */
    uint64_t until_ns; /* the end of its wait */
    bool is_waiting;
    bool has_written; /* from here on, nobody may come between its steps */
};

/* Refuses senseless steps. */
vnor_status batch_check(const struct part *part, const vnor_step *steps, size_t count,
                        struct error *error);
/* Whether any of its steps can change the chip's mode or cells. */
bool batch_writes(const struct batch *batch);
/* VNOR_OK when all steps have run, whatever their own statuses; or pending, or deferred. */
vnor_status batch_run(const struct device *device, struct batch *batch, struct run_budget *budget);
/* The first status of a step that is not VNOR_OK, with its sentence. */
vnor_status batch_outcome(const vnor_step *steps, size_t count, const char *chip_name,
                          struct error *error);

#endif
