/* What a test harness can do to a chip, without a bus cycle and in no time. */
#ifndef LIB_CHIP_HARNESS_H
#define LIB_CHIP_HARNESS_H

#include "lib/chip/device.h"

vnor_status range_check(uint32_t offset, size_t size, uint32_t end, struct error *error);
vnor_status segments_check(const vnor_segment *segments, size_t count, uint32_t end,
                           struct error *error);

vnor_status chip_load(const struct device *device, const vnor_segment *segments, size_t count,
                      struct error *error);
void chip_set_protection(const struct device *device, const struct block_set *blocks,
                         bool is_protected);
vnor_status chip_set_erases(const struct device *device, const struct block_set *blocks,
                            uint64_t erases, struct error *error);
vnor_status chip_age(const struct device *device, double years, uint64_t *leaked_bits,
                     struct error *error);

vnor_status chip_add_fault(const struct device *device, const vnor_fault *fault, uint32_t *id,
                           struct error *error);
/* `id` 0 clears all. */
vnor_status chip_clear_fault(const struct device *device, uint32_t id, struct error *error);
vnor_fault fault_to_public(const struct chip_fault *fault);

vnor_status chip_arm_cut(const struct device *device, const vnor_cut *cut, struct error *error);
vnor_cut chip_armed_cut(const struct chip *chip);

#endif
