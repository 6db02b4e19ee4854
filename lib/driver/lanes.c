#include "lib/driver/lanes.h"
#include "lib/base/numbers.h"

#include <inttypes.h>

/* The chip has no byte enables. If a write covers only one byte of a word, most processors drive
 * that byte on both lanes, and so does this. */
static uint16_t cell_of(const struct access_cycles *cycles, size_t index, uint64_t value) {
    if (!cycles->shift)
        return value >> 8 * index & 0xFF;
    unsigned low = max_u64(2 * index, cycles->skip) - cycles->skip;
    unsigned high = min_u64(2 * index + 1 - cycles->skip, cycles->size - 1);
    return (value >> 8 * low & 0xFF) | (value >> 8 * high & 0xFF) << 8;
}

vnor_status access_split(struct access_cycles *cycles, vnor_step_kind kind, unsigned width,
                         vnor_extent bytes, uint64_t value, struct error *error) {
    if (bytes.size > MAX_ACCESS_SIZE || __builtin_popcount(bytes.size) != 1)
        return fail(error, VNOR_E_INVALID, "an access has 1, 2, 4 or 8 bytes, not %" PRIu32,
                    bytes.size);
    cycles->size = bytes.size;
    cycles->shift = width == 16;
    cycles->skip = bytes.offset & cycles->shift;
    cycles->count = (cycles->skip + bytes.size + cycles->shift) >> cycles->shift;
    for (size_t i = 0; i < cycles->count; i++)
        cycles->steps[i] = (vnor_step){.kind = kind,
                                       .address = (bytes.offset >> cycles->shift) + i,
                                       .data = cell_of(cycles, i, value)};
    return VNOR_OK;
}

uint64_t access_join(const struct access_cycles *cycles) {
    uint64_t value = 0;
    for (unsigned i = 0; i < cycles->size; i++) {
        unsigned byte = cycles->skip + i;
        uint16_t cell = cycles->steps[byte >> cycles->shift].data;
        value |= (uint64_t)(cell >> 8 * (byte & cycles->shift) & 0xFF) << 8 * i;
    }
    return value;
}
