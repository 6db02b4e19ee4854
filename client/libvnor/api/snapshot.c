/* Snapshots, and the chips that are made of them. */
#include "client/libvnor/argument.h"
#include "client/libvnor/files.h"
#include "client/libvnor/result.h"
#include "vnor-recording.h"

#include <stdio.h>
#include <stdlib.h>

/* This is more than an unstable chip of the largest size takes. */
enum { MOST_SNAPSHOT_BYTES = 2 * MAX_PART_SIZE + (1 << 20) };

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

/* The snapshot of a larger chip may not fit a frame. An older daemon has no such chip. */
static bool travels_in_pieces(const vnor_flash *flash) {
    return flash &&
           2 * ((uint64_t)flash->part->size + flash->part->extended_size) > WIRE_MAX_FRAME / 4 * 3;
}

typedef vnor_status piece_fn(void *context, ProtobufCBinaryData piece);

static vnor_status export_pieces(vnor_flash *flash, const char *snapshot, piece_fn *take,
                                 void *context) {
    Vnor__Name name = argument_name(snapshot);
    if (!travels_in_pieces(flash)) {
        struct exchange whole = EXCHANGE(EXPORT_CHIP, export_chip, &name);
        vnor_status status = flash_exchange(flash, &whole);
        return status ? status : take(context, whole.reply->data);
    }

    struct exchange start = EXCHANGE(EXPORT_FILE, export_file, &name);
    vnor_status status = flash_exchange(flash, &start);
    for (Vnor__FileRange range = VNOR__FILE_RANGE__INIT; !status;) {
        struct exchange next = EXCHANGE(FILE_READ, file_read, &range);
        if ((status = client_exchange(flash->client, &next)) || !next.reply->data.len)
            break;
        range.from += next.reply->data.len;
        status = take(context, next.reply->data);
    }
    return status;
}

struct written_file {
    int fd;
    uint64_t size;
};

static vnor_status write_piece(void *context, ProtobufCBinaryData piece) {
    struct written_file *file = context;
    file->size += piece.len;
    return file_write_all(file->fd, piece, "snapshot");
}

vnor_status vnor_export_file(vnor_flash *flash, const char *snapshot, int fd, uint64_t *size) {
    struct written_file file = {fd, 0};
    vnor_status status = export_pieces(flash, snapshot, write_piece, &file);
    if (size)
        *size = status ? 0 : file.size;
    return status;
}

static vnor_status collect_piece(void *stream, ProtobufCBinaryData piece) {
    return fwrite(piece.data, 1, piece.len, stream) == piece.len ? VNOR_OK
                                                                 : out_of_memory(last_error());
}

static void fill_bytes(struct arena *arena, const void *source, void *out) {
    const vnor_bytes *bytes = source;
    arena->limit += bytes->size;
    *(vnor_bytes *)out = (vnor_bytes){bytes->size, result_copy(arena, bytes->data, bytes->size)};
}

vnor_status vnor_export(vnor_flash *flash, const char *snapshot, vnor_bytes **out) {
    if (out)
        *out = NULL;
    if (!flash || !out)
        return missing(flash ? "out" : "flash");
    char *data = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&data, &size);
    if (!stream)
        return out_of_memory(last_error());
    vnor_status status = export_pieces(flash, snapshot, collect_piece, stream);
    if (fclose(stream) != 0 && !status)
        status = out_of_memory(last_error());
    if (!status)
        status = result_convert(&flash->client->arena, &(vnor_bytes){size, (uint8_t *)data},
                                CONVERSION(vnor_bytes, fill_bytes), out);
    free(data);
    return status;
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

static struct bulk bulk_of(vnor_segment *piece) {
    return (struct bulk){piece, 1, piece->size};
}

/* Appends bytes to the connection's file, whose size is `range->from`. */
static vnor_status send_pieces(vnor_client *client, Vnor__FileRange *range, const uint8_t *data,
                               size_t size) {
    vnor_status status = VNOR_OK;
    for (size_t done = 0; !status && done < size; done += WIRE_FILE_PIECE_SIZE) {
        vnor_segment piece = {.size = min_u64(size - done, WIRE_FILE_PIECE_SIZE),
                              .data = data + done};
        struct exchange exchange = EXCHANGE(FILE_WRITE, file_write, range);
        exchange.bulk = bulk_of(&piece);
        status = client_exchange(client, &exchange);
        range->from += piece.size;
    }
    return status;
}

/* A snapshot that is not in `whole` has been sent in pieces. */
static vnor_status import(vnor_client *client, Vnor__Copy *copy, vnor_segment *whole,
                          vnor_flash **out) {
    struct exchange exchange = EXCHANGE(IMPORT_CHIP, import_chip, copy);
    copy->from_file = !whole;
    if (whole)
        exchange.bulk = bulk_of(whole);
    return exchange_open_flash(client, &exchange, out);
}

vnor_status vnor_import(vnor_client *client, const char *name, const void *data, size_t size,
                        const vnor_copy_options *options, vnor_flash **out) {
    flash_clear(out);
    if (!data && size)
        return missing("data");
    if (size > MOST_SNAPSHOT_BYTES)
        return fail(last_error(), VNOR_E_LIMIT, "%zu bytes are too many for a snapshot file", size);
    Vnor__Copy copy = VNOR__COPY__INIT;
    vnor_status status = describe_copy(name, options, &copy);
    if (!status && size <= WIRE_MAX_DATA)
        return import(client, &copy, &(vnor_segment){.size = size, .data = data}, out);
    if (!status)
        status = send_pieces(client, &(Vnor__FileRange)VNOR__FILE_RANGE__INIT, data, size);
    return status ? status : import(client, &copy, NULL, out);
}

/* `buffer` has room for a frame's data. */
static vnor_status import_from(vnor_client *client, Vnor__Copy *copy, int fd, uint8_t *buffer,
                               vnor_flash **out) {
    size_t size;
    vnor_status status = file_read_some(fd, buffer, WIRE_MAX_DATA, &size, "snapshot");
    if (!status && size < WIRE_MAX_DATA)
        return import(client, copy, &(vnor_segment){.size = size, .data = buffer}, out);
    for (Vnor__FileRange range = VNOR__FILE_RANGE__INIT; !status && size;)
        if (!(status = send_pieces(client, &range, buffer, size)))
            status = file_read_some(fd, buffer, WIRE_MAX_DATA, &size, "snapshot");
    return status ? status : import(client, copy, NULL, out);
}

vnor_status vnor_import_file(vnor_client *client, const char *name, int fd,
                             const vnor_copy_options *options, vnor_flash **out) {
    flash_clear(out);
    Vnor__Copy copy = VNOR__COPY__INIT;
    if (describe_copy(name, options, &copy))
        return last_error()->status;
    uint8_t *buffer = malloc(WIRE_MAX_DATA);
    vnor_status status =
        buffer ? import_from(client, &copy, fd, buffer, out) : out_of_memory(last_error());
    free(buffer);
    return status;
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
