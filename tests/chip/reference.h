/* The high-level operations as docs/chips.md gives their bus sequences, cycle by cycle. */
#ifndef TESTS_CHIP_REFERENCE_H
#define TESTS_CHIP_REFERENCE_H

#include "tests/chip/rig.h"

/* Runs the bus sequence of an accepted job, and returns the status that the job should have. A read
 * fills its buffer. */
vnor_status run_on_bus(struct rig *rig, const struct job *job);

#endif
