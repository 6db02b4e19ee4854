/* The high-level operations as docs/chips.md gives their bus sequences, cycle by cycle. */
#ifndef TESTS_CHIP_REFERENCE_H
#define TESTS_CHIP_REFERENCE_H

#include "tests/chip/rig.h"

/* Does what an accepted job stands for, and returns what that should. A read fills its buffer. */
vnor_status run_on_bus(struct rig *rig, const struct job *job);

#endif
