/*
 * Checks that any bytes are either refused as a snapshot, or give a chip that can be saved and read
 * again.
 *
 * Small inputs would never pass the checks of size and checksum. So each input is also tried as the
 * start of a file: its last two bytes say how many KiB of cells follow, and a correct checksum is
 * appended.
 */
#include "store/copy.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>
#include <zlib.h>

enum { MAX_KIB = 9 << 10 };

static void decode(const uint8_t *bytes, size_t size) {
    struct chip_copy *copy, *again;
    struct error error;
    vnor_status status = copy_decode(bytes, size, &copy, &error);
    if (status) {
        REQUIRE(status == VNOR_E_CORRUPT && error.text[0]);
        return;
    }
    uint8_t *saved;
    size_t saved_size;
    REQUIRE(!copy_encode(copy, &saved, &saved_size, &error));
    /* A file is written in the oldest version that can hold it. Its version is at offset 8. */
    REQUIRE(saved[8] == bytes[8] ? saved_size == size : saved[8] < bytes[8] && saved_size < size);
    REQUIRE(!copy_decode(saved, saved_size, &again, &error));
    REQUIRE(memcmp(copy->cells, again->cells, config_cells_size(&copy->record.nv.config)) == 0);
    free(again);
    free(saved);
    free(copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    decode(bytes, size);
    if (size < 2)
        return 0;
    size_t head = size - 2, kib = bytes[head] | bytes[head + 1] << 8;
    size_t checked = head + (kib <= MAX_KIB ? kib << 10 : 0);
    uint8_t *file = calloc(checked + sizeof(uint32_t), 1);
    REQUIRE(file);
    uint32_t crc = crc32_z(0, memcpy(file, bytes, head), checked);
    memcpy(file + checked, &crc, sizeof crc);
    decode(file, checked + sizeof crc);
    free(file);
    return 0;
}
