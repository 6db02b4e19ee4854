/* Any bytes in a chip's state stay within its memory and end: the fuzzer, on seeded input. */
#include "tests/chip/chaos.h"
#include "tests/fuzz/fuzz.h"

CHIP_TEST(any_state_and_any_calls_are_safe_and_end, ALL_PARTS) {
    for (unsigned round = 0; round < rounds(12); round++) {
        struct dice dice = dice_for(rig, round);
        uint8_t input[600] = {rig->sheet - sheets};
        for (size_t i = 1; i < sizeof input; i++)
            input[i] = roll(&dice, 256);
        assert_int_equal(LLVMFuzzerTestOneInput(input, sizeof input), 0);
    }
}
