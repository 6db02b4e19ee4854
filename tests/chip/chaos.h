/* Seeded mischief for the property tests. VNOR_TEST_ROUNDS=N makes them N times as long. */
#ifndef TESTS_CHIP_CHAOS_H
#define TESTS_CHIP_CHAOS_H

#include "tests/chip/rig.h"

struct dice {
    uint64_t seed, throws;
};

/* For one round on the rig's part and width, whose names in a failure are enough to replay it. */
struct dice dice_for(const struct rig *rig, unsigned round);
unsigned rounds(unsigned usual);
/* 0 to `sides` - 1. */
uint32_t roll(struct dice *dice, uint32_t sides);

static inline bool one_in(struct dice *dice, uint32_t sides) {
    return roll(dice, sides) == 0;
}

vnor_options random_options(const struct rig *rig, struct dice *dice);
/* Mischief keeps to a few small blocks, so that its parts meet: these, and the last or first. */
enum { PLAYGROUND_BLOCKS = 3 };
uint32_t playground_start(const struct rig *rig);
uint32_t random_block(const struct rig *rig, struct dice *dice);
/* Perhaps adds a fault, clears all, arms a cut, or changes protection. */
void meddle(struct rig *rig, struct dice *dice);

enum { MAX_BURST = 12 };
/* A command, sometimes spoilt; or reads, a wait, or a change of a pin or the supply. */
size_t random_burst(const struct rig *rig, struct dice *dice, vnor_step steps[MAX_BURST]);

/* The cells, the Extended Block and the marks of unstable bits. */
void assert_same_memory(const struct rig *one, const struct rig *other);

#endif
