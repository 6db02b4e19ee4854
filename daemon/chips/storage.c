#include "daemon/chips/storage.h"

#include "daemon/chips/instance.h"

#include <string.h>

struct store *chip_store;

void storage_update_metadata(struct instance *instance) {
    uint8_t *metadata = instance->storage.memory->metadata.bytes;
    memcpy(metadata, instance->storage.metadata_header, sizeof instance->storage.metadata_header);
    *storage_counters(&instance->storage) = instance->chip.bus.counters;
}

vnor_status storage_commit(struct instance *instance, struct error *error) {
    if (instance->storage.stored && store_save(chip_store, instance->storage.stored,
                                               &instance->chip.nv, &instance->history, error))
        return error_prefix(error, "cannot save the state of %s", instance->name);
    instance->storage.is_unsaved = false;
    instance->storage.saved_ns = monotonic_ns();
    return VNOR_OK;
}

struct chip_copy *storage_copy(const struct instance *instance) {
    const struct chip_config *config = &instance->chip.nv.config;
    struct chip_copy *copy = copy_allocate(config);
    if (!copy)
        return NULL;
    copy->record = (struct chip_record){.nv = instance->chip.nv, .history = instance->history};
    copy->counters = instance->chip.bus.counters;
    memcpy(copy->cells, instance->device.cells, config_cells_size(config));
    memcpy(copy->aux, instance->device.extended, config_aux_size(config));
    return copy;
}

size_t chip_footprint(const struct chip_config *config) {
    return config_cells_size(config) + config_aux_size(config);
}
