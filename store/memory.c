#include "store/memory.h"

#include "store/io.h"
#include "store/metadata.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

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

/* Maps the file aside first: a mapping straight over the old one could fail and leave neither. */
static vnor_status share(const struct mapping *mapping, const char *label, int *out,
                         struct error *error) {
    struct mapping aside = {0};
    int descriptor = memfd_create(label, MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (descriptor >= 0 && io_write(descriptor, mapping->bytes, mapping->size) &&
        fcntl(descriptor, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0 &&
        io_map(descriptor, mapping->size, &aside) &&
        mremap(aside.bytes, aside.size, aside.size, MREMAP_MAYMOVE | MREMAP_FIXED,
               mapping->bytes) != MAP_FAILED) {
        *out = descriptor;
        return VNOR_OK;
    }
    fail_errno(error, "cannot share the chip's memory");
    io_unmap(&aside);
    if (descriptor >= 0)
        close(descriptor);
    return error->status;
}

vnor_status memory_share_scratch(struct chip_memory *memory, int descriptors[2],
                                 struct error *error) {
    if (share(&memory->cells, "vnor-cells", &descriptors[0], error))
        return error->status;
    if (share(&memory->metadata, "vnor-side", &descriptors[1], error)) {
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
