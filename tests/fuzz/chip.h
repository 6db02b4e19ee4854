/* tests/chip/test_any_state.c runs the chip fuzzer's actions on memory of its own. */
#ifndef TESTS_FUZZ_CHIP_H
#define TESTS_FUZZ_CHIP_H

#include "lib/chip/device.h"

/* Reads `bytes` as a list of actions, and does them to the device. Some of them corrupt its state.
 */
void run_fuzz_actions(struct device *device, const uint8_t *bytes, size_t size);

#endif
