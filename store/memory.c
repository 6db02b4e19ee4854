#include "store/memory.h"

#include "store/files/io.h"

#include <assert.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* The version is in the host's byte order, as the counters are, so a file from a host with the
 * other order is refused. */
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

bool metadata_has_header(const uint8_t *metadata) {
    return memcmp(metadata, &header, sizeof header) == 0;
}

vnor_status memory_create_scratch(const struct chip_copy *copy, struct chip_memory **out,
                                  struct error *error) {
    const struct chip_config *config = &copy->record.nv.config;
    struct chip_memory *memory = calloc(1, sizeof *memory);
    if (!memory || !io_map(-1, config_cells_size(config), &memory->cells) ||
        !io_map(-1, metadata_size(config), &memory->metadata)) {
        memory_release(memory);
        return fail_no_memory(error);
    }
    memcpy(memory->cells.bytes, copy->cells, memory->cells.size);
    metadata_fill(memory->metadata.bytes, copy);
    *out = memory;
    return VNOR_OK;
}

/* Copies a mapping into a new memfd, and maps that at the same address. The memfd is first mapped
 * elsewhere and then moved, since an mmap() over the old mapping could fail and leave neither. */
static vnor_status move_to_memfd(const struct mapping *mapping, const char *label, int *out,
                                 struct error *error) {
    struct mapping new_mapping = {0};
    int descriptor = memfd_create(label, MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (descriptor >= 0 && io_write(descriptor, mapping->bytes, mapping->size) &&
        fcntl(descriptor, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0 &&
        io_map(descriptor, mapping->size, &new_mapping) &&
        mremap(new_mapping.bytes, new_mapping.size, new_mapping.size, MREMAP_MAYMOVE | MREMAP_FIXED,
               mapping->bytes) != MAP_FAILED) {
        *out = descriptor;
        return VNOR_OK;
    }
    fail_errno(error, "cannot share the chip's memory");
    io_unmap(&new_mapping);
    if (descriptor >= 0)
        close(descriptor);
    return error->status;
}

vnor_status memory_share_scratch(struct chip_memory *memory, int descriptors[2],
                                 struct error *error) {
    if (move_to_memfd(&memory->cells, "vnor-cells", &descriptors[0], error))
        return error->status;
    if (move_to_memfd(&memory->metadata, "vnor-side", &descriptors[1], error)) {
        close(descriptors[0]);
        return error->status;
    }
    return VNOR_OK;
}

void memory_release(struct chip_memory *memory) {
    if (!memory)
        return;
    io_unmap(&memory->cells);
    io_unmap(&memory->metadata);
    free(memory);
}
