/*
 * A driver that looks for its chip tries the addresses and codes of many chips, and most of those
 * cycles fit no command here. They are harmless if the driver then finds the chip. So a stray cycle
 * is a pending finding. Auto Select or CFI Query settles it as a note, and any sign that the driver
 * means to program or erase settles it as an error.
 */
#ifndef LIB_CHIP_PROBING_H
#define LIB_CHIP_PROBING_H

#include "lib/chip/cycle.h"

/* Reports a cycle that fits no command, and may be a probe's. */
__attribute__((cold, noinline)) void report_stray(const struct device *device,
                                                  enum violation violation,
                                                  const struct cycle *cycle, uint64_t detail);
/* Looks at a write that follows a pending finding, before the decoder does. */
__attribute__((cold, noinline)) void probing_see_write(const struct device *device,
                                                       const struct cycle *cycle);

#endif
