#include "store/metadata.h"

#include <assert.h>
#include <string.h>

/* The version is in the host's byte order, as the counters are, so another order is noticed. */
static const struct {
    char magic[8];
    uint32_t version;
} header = {{'v', 'n', 'o', 'r', 's', 'i', 'd', 'e'}, 1};

static_assert(sizeof header <= METADATA_COUNTERS_OFFSET, "the header ends before the counters");

size_t metadata_size(const struct chip_config *config) {
    return METADATA_AUX_OFFSET + config_aux_size(config);
}

void metadata_fill(uint8_t *metadata, const struct chip_copy *copy) {
    memset(metadata, 0, METADATA_AUX_OFFSET);
    memcpy(metadata, &header, sizeof header);
    memcpy(metadata + METADATA_COUNTERS_OFFSET, &copy->counters, sizeof copy->counters);
    memcpy(metadata + METADATA_AUX_OFFSET, copy->aux, config_aux_size(&copy->record.nv.config));
}

bool side_has_header(const uint8_t *metadata) {
    return memcmp(metadata, &header, sizeof header) == 0;
}
