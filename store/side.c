#include "store/side.h"

#include <assert.h>
#include <string.h>

/* The version is in the host's byte order, as the counters are, so another order is noticed. */
static const struct {
    char magic[8];
    uint32_t version;
} header = {{'v', 'n', 'o', 'r', 's', 'i', 'd', 'e'}, 1};

static_assert(sizeof header <= SIDE_COUNTERS_OFFSET, "the header ends before the counters");

size_t side_size(const struct chip_config *config) {
    return SIDE_SPARE_OFFSET + config_spare_size(config);
}

void side_fill(uint8_t *side, const struct chip_copy *copy) {
    memset(side, 0, SIDE_SPARE_OFFSET);
    memcpy(side, &header, sizeof header);
    memcpy(side + SIDE_COUNTERS_OFFSET, &copy->counters, sizeof copy->counters);
    memcpy(side + SIDE_SPARE_OFFSET, copy->spare, config_spare_size(&copy->record.kept.config));
}

bool side_has_header(const uint8_t *side) {
    return memcmp(side, &header, sizeof header) == 0;
}
