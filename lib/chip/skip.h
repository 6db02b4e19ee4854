/*
 * The skip clock cuts polling short. After a few status reads with no write between them, time
 * jumps to the chip's next deadline.
 *
 * A hung operation has no deadline, and a slow one on an adverse chip must not be skipped. Where
 * polling those cycle by cycle would take the host too long, time is stretched instead: it passes
 * in steps that are a small share of the wait so far. A driver that watches the time still sees its
 * time-out expire.
 */
#ifndef LIB_CHIP_SKIP_H
#define LIB_CHIP_SKIP_H

#include "lib/chip/device.h"

static inline void skip_count_read(struct bus_state *bus) {
    bus->status_reads += bus->status_reads < UINT8_MAX;
    bus->reads.polls += bus->reads.polls < UINT32_MAX;
}

/* Returns true if time may jump after the coming status read. The controller must be at work. */
bool skip_is_due(const struct device *device);
/* Returns the time to jump to then, or NEVER if there is none. */
uint64_t skip_target(const struct device *device);

#endif
