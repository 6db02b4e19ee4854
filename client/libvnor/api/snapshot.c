/* Snapshots, and the chips that are made of them. */
#include "client/libvnor/argument.h"
#include "client/libvnor/result.h"
#include "vnor-recording.h"

vnor_status vnor_snapshot_save(vnor_flash *flash, const char *snapshot) {
    Vnor__Name name = argument_name(snapshot);
    struct exchange exchange = EXCHANGE(SNAPSHOT_SAVE, snapshot_save, &name);
    return snapshot ? flash_exchange(flash, &exchange) : missing("snapshot");
}

vnor_status vnor_snapshot_delete(vnor_flash *flash, const char *snapshot) {
    Vnor__Name name = argument_name(snapshot);
    struct exchange exchange = EXCHANGE(SNAPSHOT_DELETE, snapshot_delete, &name);
    return snapshot ? flash_exchange(flash, &exchange) : missing("snapshot");
}

vnor_status vnor_restore(vnor_flash *flash, const char *snapshot) {
    Vnor__Name name = argument_name(snapshot);
    struct exchange exchange = EXCHANGE(RESTORE, restore, &name);
    return snapshot ? flash_exchange(flash, &exchange) : missing("snapshot");
}

static void fill_snapshot(struct arena *arena, const void *message, void *out) {
    (void)arena;
    const Vnor__Snapshot *snapshot = message;
    *(vnor_snapshot *)out = (vnor_snapshot){.name = snapshot->name,
                                            .created = snapshot->created,
                                            .time_ns = snapshot->time_ns,
                                            .size = snapshot->size};
}

static void fill_snapshots(struct arena *arena, const void *reply, void *out) {
    const Vnor__SnapshotList *list = ((const Vnor__Reply *)reply)->snapshots;
    *(vnor_snapshot_list *)out =
        (vnor_snapshot_list){.count = list->n_snapshots,
                             .items = result_list(arena, list->snapshots, list->n_snapshots,
                                                  CONVERSION(vnor_snapshot, fill_snapshot))};
}

vnor_status vnor_get_snapshots(vnor_flash *flash, vnor_snapshot_list **out) {
    struct exchange exchange = EXCHANGE(SNAPSHOTS, snapshots, EMPTY_MESSAGE);
    return flash_fetch(flash, &exchange, CONVERSION(vnor_snapshot_list, fill_snapshots), out);
}

static void fill_bytes(struct arena *arena, const void *reply, void *out) {
    ProtobufCBinaryData data = ((const Vnor__Reply *)reply)->data;
    *(vnor_bytes *)out = (vnor_bytes){data.len, result_copy(arena, data.data, data.len)};
}

vnor_status vnor_export(vnor_flash *flash, const char *snapshot, vnor_bytes **out) {
    Vnor__Name name = argument_name(snapshot);
    struct exchange exchange = EXCHANGE(EXPORT_CHIP, export_chip, &name);
    return flash_fetch(flash, &exchange, CONVERSION(vnor_bytes, fill_bytes), out);
}

static vnor_status describe_copy(const char *name, const vnor_copy_options *given,
                                 Vnor__Copy *copy) {
    vnor_copy_options options;
    vnor_status status = argument_copy(given, &options, sizeof options, "VNOR_COPY_OPTIONS");
    if (status)
        return status;
    if (!name && !options.scratch)
        return missing("name");
    copy->name = argument_text(name);
    copy->scratch = options.scratch;
    copy->set_clock = options.set_clock;
    copy->clock = (Vnor__Clock)options.clock;
    return VNOR_OK;
}

vnor_status vnor_clone(vnor_flash *flash, const char *snapshot, const char *name,
                       const vnor_copy_options *options, vnor_flash **out) {
    flash_clear(out);
    if (!flash)
        return missing("flash");
    Vnor__Copy copy = VNOR__COPY__INIT;
    copy.snapshot = argument_text(snapshot);
    struct exchange exchange = EXCHANGE(CLONE, clone, &copy);
    exchange.request.handle = flash->handle;
    vnor_status status = describe_copy(name, options, &copy);
    return status ? status : exchange_open_flash(flash->client, &exchange, out);
}

vnor_status vnor_import(vnor_client *client, const char *name, const void *data, size_t size,
                        const vnor_copy_options *options, vnor_flash **out) {
    flash_clear(out);
    if (!data && size)
        return missing("data");
    if (size > WIRE_MAX_FRAME)
        return fail(last_error(), VNOR_E_LIMIT,
                    "%zu bytes are too many for a snapshot file, which has at most %d", size,
                    WIRE_MAX_FRAME);
    Vnor__Copy copy = VNOR__COPY__INIT;
    struct exchange exchange = EXCHANGE(IMPORT_CHIP, import_chip, &copy);
    exchange.bulk = (struct bulk){&(vnor_segment){.size = size, .data = data}, 1, size};
    vnor_status status = describe_copy(name, options, &copy);
    return status ? status : exchange_open_flash(client, &exchange, out);
}

vnor_status vnor_recording_clone(vnor_client *client, uint64_t id, const char *name,
                                 const vnor_copy_options *options, vnor_flash **out) {
    flash_clear(out);
    if (!id)
        return fail(last_error(), VNOR_E_NOT_FOUND, "there is no recording 0");
    Vnor__Copy copy = VNOR__COPY__INIT;
    copy.recording = id;
    struct exchange exchange = EXCHANGE(IMPORT_CHIP, import_chip, &copy);
    vnor_status status = describe_copy(name, options, &copy);
    return status ? status : exchange_open_flash(client, &exchange, out);
}
