/* An operation that is stopped part of the way leaves its cells "torn". The datasheets say only
 * that the data is then invalid, so everything here is a ruling. docs/wear.md describes it. */
#include "lib/chip/cells.h"
#include "lib/chip/faults.h"

#include <string.h>

/* An erase first programs every bit to 0, then raises the bits to 1, and then goes on until they
 * are safely erased. These are the millionths of its duration at which the first two parts end. */
enum { ZEROED_AT = 600000, LOOKS_BLANK_AT = 900000 };

/* Returns eight bits, each of which is 1 with a probability of `millionths`. */
static uint8_t chance_bits(uint64_t random_bits, uint32_t millionths) {
    unsigned threshold = scale(256, millionths);
    uint8_t bits = 0;
    for (unsigned bit = 0; bit < 8; bit++, random_bits >>= 8)
        bits |= ((random_bits & 0xFF) < threshold) << bit;
    return bits;
}

void tear_program(const struct device *device, uint32_t location, uint32_t data, unsigned size,
                  uint32_t millionths) {
    if (!millionths)
        return;
    uint8_t *cell = cell_bytes(device, location);
    uint64_t random_bits = chip_next_random(device->chip);
    for (unsigned i = 0; i < size; i++, data >>= 8) {
        uint8_t to_clear = cell[i] & ~data;
        cell[i] &= ~(to_clear & chance_bits(splitmix64(random_bits, i), millionths));
        if (device->unstable)
            device->unstable[location + i] |=
                (to_clear & splitmix64(random_bits, PAGE_SIZE + i)) | (to_clear & -to_clear);
    }
}

/* Programs a fraction of the block to 0, from a random end. The byte at the boundary is left half
 * programmed. */
static void zero_from_one_end(const struct device *device, vnor_extent block, uint32_t millionths,
                              uint64_t random_bits) {
    uint32_t zeroed = scale(block.size, millionths);
    bool from_top = random_bits & 1;
    uint32_t start = from_top ? block.offset + block.size - zeroed : block.offset;
    memset(device->cells + start, 0, zeroed);
    if (device->unstable)
        memset(device->unstable + start, 0, zeroed);
    if (zeroed)
        faults_remove_flips(device->chip, (vnor_extent){start, zeroed});
    if (zeroed < block.size && millionths)
        tear_program(device, from_top ? start - 1 : start + zeroed, 0, 1, MILLION / 2);
}

/* Sets `raised` millionths of the block's bits to 1, and the rest to 0. It marks `unstable`
 * millionths of them as too near the threshold to read the same each time. */
static void raise_bits(const struct device *device, vnor_extent block, uint32_t raised,
                       uint32_t unstable, uint64_t random_bits) {
    for (uint32_t i = 0; i < block.size; i++) {
        device->cells[block.offset + i] = chance_bits(splitmix64(random_bits, i), raised);
        if (device->unstable)
            device->unstable[block.offset + i] = chance_bits(splitmix64(~random_bits, i), unstable);
    }
}

void tear_erase(const struct device *device, vnor_extent block, uint32_t millionths) {
    enum { UNSTABLE_WHILE_RISING = MILLION / 8, UNSTABLE_WHEN_BLANK = MILLION / 64 };
    uint64_t random_bits = chip_next_random(device->chip);
    if (millionths < ZEROED_AT) {
        zero_from_one_end(device, block, millionths_of(millionths, ZEROED_AT), random_bits);
        return;
    }
    uint32_t raised = millionths_of(millionths - ZEROED_AT, LOOKS_BLANK_AT - ZEROED_AT);
    raise_bits(device, block, raised,
               raised < MILLION ? UNSTABLE_WHILE_RISING : UNSTABLE_WHEN_BLANK, random_bits);
    faults_remove_flips(device->chip, block);
}
