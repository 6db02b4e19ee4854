#include "daemon/chips/storage.h"

#include "daemon/base/budget.h"
#include "daemon/chips/instance.h"

#include <string.h>

struct store *chip_store;

void storage_update_metadata(struct instance *instance) {
    uint8_t *metadata = instance->storage.memory->metadata.bytes;
    memcpy(metadata, instance->storage.metadata_header, sizeof instance->storage.metadata_header);
    *storage_counters(&instance->storage) = instance->chip.bus.counters;
}

vnor_status storage_commit(struct instance *instance, struct error *error) {
    if (instance->storage.stored &&
        store_save(chip_store, instance->storage.stored, instance_record(instance), error))
        return error_prefix(error, "cannot save the state of %s", instance->name);
    instance->storage.is_unsaved = false;
    instance->storage.saved_ns = monotonic_ns();
    return VNOR_OK;
}

vnor_status storage_view(const struct instance *instance, struct chip_copy *out,
                         struct error *error) {
    const struct chip_config *config = &instance->chip.nv.config;
    *out = (struct chip_copy){
        .record = record_clone(instance_record(instance)),
        .counters = instance->chip.bus.counters,
        .cells = source_of_bytes(instance->device.cells, config_cells_size(config)),
        .aux = source_of_bytes(instance->device.extended, config_aux_size(config))};
    if (!out->record)
        return no_memory(error);
    out->record->run = (struct stored_run){0}; /* It belongs to this chip, and not to its copies. */
    return VNOR_OK;
}

/* A worker reads a large chip through descriptors, which outlast its mappings and raise no
 * SIGBUS. */
vnor_status storage_copy(struct instance *instance, struct chip_copy *out, struct error *error) {
    const struct chip_storage *storage = &instance->storage;
    if (storage_view(instance, out, error))
        return error->status;
    if (!is_large_chip(&instance->chip.nv.config))
        return copy_load(out, error);

    if (storage->stored
            ? store_open_images(chip_store, storage->stored, storage->memory, out->files, error)
            : memory_share_scratch(storage->memory, out->files, error))
        return error->status;
    out->file_count = COUNT_OF(out->files);
    out->cells = source_of_file(out->files[0], 0, source_size(out->cells));
    out->aux = source_of_file(out->files[1], METADATA_AUX_OFFSET, source_size(out->aux));
    instance->queue.is_frozen = true;
    return VNOR_OK;
}

int storage_open_temporary(void) {
    return store_open_temporary(chip_store);
}

size_t chip_footprint(const struct chip_config *config) {
    return config_cells_size(config) + config_aux_size(config);
}
