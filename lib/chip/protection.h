/* These functions say whether a block is protected, and carry out the datasheets' two ways to
 * change that: the in-system technique and the programmer technique. */
#ifndef LIB_CHIP_PROTECTION_H
#define LIB_CHIP_PROTECTION_H

#include "lib/chip/cycle.h"

/* Returns true if programs and erases skip the block, given its stored protection and the present
 * pin levels. */
bool block_is_write_protected(const struct device *device, uint32_t block);
bool block_is_protected_by_wp(const struct device *device, uint32_t block);
/* These four are the in-system technique. In order, they handle 60h, 40h, whatever ends the
 * sequence, and a verify read. protection_end_sequence() allows `cycle` to be NULL. */
void protection_command(const struct device *device, const struct cycle *cycle);
void protection_verify_command(const struct device *device, const struct cycle *cycle);
void protection_end_sequence(const struct device *device, const struct cycle *cycle);
uint16_t protection_verify_read(const struct device *device, const struct cycle *cycle);
/* This is the programmer technique. It handles a W pulse that has lasted `duration_ns` and ends
 * now. */
void protection_programmer_pulse(const struct device *device, const struct cycle *cycle,
                                 uint64_t duration_ns);
/* Forgets the short pulses so far, as the end of either technique's sequence does. */
void protection_forget_pulses(const struct device *device);

#endif
