/* The cells. The loops over whole blocks are plain enough for the compiler to vectorise. */
#include "lib/chip/model.h"

#include <string.h>

enum { STRIDE = 1024 }; /* bytes that a search looks at in one go */

uint32_t cells_read(const struct device *device, uint32_t location, unsigned size) {
    uint32_t data = load_bytes(cell_bytes(device, location), size);
    uint32_t unstable = unstable_bits(device, location, size);
    return unstable ? data ^ (next_random(device->chip) & unstable) : data;
}

void cells_program(const struct device *device, uint32_t location, uint32_t data, unsigned size) {
    uint8_t *cell = cell_bytes(device, location);
    for (unsigned i = 0; i < size; i++, data >>= 8) {
        cell[i] &= data;
        if (device->unstable && device->unstable[location + i])
            device->unstable[location + i] &= data;
    }
}

void cells_set(const struct device *device, vnor_extent range, const uint8_t *data) {
    if (data)
        memcpy(device->cells + range.offset, data, range.size);
    else
        memset(device->cells + range.offset, 0xFF, range.size);
    if (!cells_are_stable(device, range.offset, range.size))
        memset(device->unstable + range.offset, 0, range.size);
    faults_forget_flips(device->chip, range);
}

bool cells_are_stable(const struct device *device, uint32_t location, uint32_t size) {
    if (!device->unstable || !size)
        return true;
    const uint8_t *mask = device->unstable + location;
    return !mask[0] && !memcmp(mask, mask + 1, size - 1);
}

static bool any_one_over_zero(const uint8_t *cells, const uint8_t *data, size_t size) {
    uint8_t rising = 0;
    for (size_t i = 0; i < size; i++)
        rising |= data[i] & ~cells[i];
    return rising;
}

uint32_t cells_find_zero_to_one(const struct device *device, uint32_t location, const uint8_t *data,
                                uint32_t size) {
    const uint8_t *cells = cell_bytes(device, location);
    for (uint32_t start = 0; start < size; start += STRIDE) {
        uint32_t end = min_u64(start + STRIDE, size);
        if (!any_one_over_zero(cells + start, data + start, end - start))
            continue;
        for (uint32_t i = start; i < end; i++)
            if (data[i] & ~(cells[i] | unstable_bits(device, location + i, 1)))
                return i;
    }
    return size;
}

/* Endurance runs spend most of their time in the two loops below. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define WIDEST_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define WIDEST_VECTORS
#endif

/* The counters are as narrow as the cells, which keeps every lane of a vector at work. */
WIDEST_VECTORS static uint16_t program_words(uint8_t *restrict cells, const uint8_t *restrict data,
                                             size_t size) {
    uint16_t same = 0;
    for (size_t i = 0; i < size; i += 2) {
        uint16_t cell, word;
        memcpy(&cell, cells + i, 2);
        memcpy(&word, data + i, 2);
        same += cell == word;
        cell &= word;
        memcpy(cells + i, &cell, 2);
    }
    return size / 2 - same;
}

WIDEST_VECTORS static uint8_t program_bytes(uint8_t *restrict cells, const uint8_t *restrict data,
                                            size_t size) {
    uint8_t same = 0;
    for (size_t i = 0; i < size; i++) {
        same += cells[i] == data[i];
        cells[i] &= data[i];
    }
    return size - same;
}

uint32_t cells_program_run(uint8_t *restrict cells, const uint8_t *restrict data, uint32_t size,
                           unsigned cell_size) {
    uint32_t differing = 0, most = cell_size == 2 ? 0x8000 : 0xE0;
    for (uint32_t done = 0; done < size; done += most) {
        uint32_t now = min_u64(most, size - done);
        differing += cell_size == 2 ? program_words(cells + done, data + done, now)
                                    : program_bytes(cells + done, data + done, now);
    }
    return differing;
}
