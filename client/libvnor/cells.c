/* Bytes to and from a chip: at high level, and by the harness's peek and load. */
#include "client/libvnor/call.h"
#include "client/libvnor/direct/direct.h"

#include <stdlib.h>
#include <string.h>

/* More than any part holds, and with the list of segments still within a frame. */
enum { MAX_BYTES = WIRE_MAX_FRAME / 2 };

/* The daemon judges ranges. This only stops what could not be sent to it. */
static vnor_status refuse_size(const vnor_flash *flash, uint64_t size) {
    return fail_at(last_error(), VNOR_E_RANGE, flash->part->size,
                   "%llu bytes do not fit %s, which holds %u (0x%X)", (unsigned long long)size,
                   flash->name, flash->part->size, flash->part->size);
}

static vnor_status check_bytes(const vnor_flash *flash, const void *data, size_t size) {
    if (!flash)
        return missing("flash");
    if (!data && size)
        return missing("data");
    return size > MAX_BYTES ? refuse_size(flash, size) : VNOR_OK;
}

/* ---- From the chip --------------------------------------------------------------------------- */

static vnor_status get(vnor_flash *flash, Vnor__Request__KindCase kind, uint32_t offset, void *data,
                       size_t size) {
    vnor_status status = check_bytes(flash, data, size);
    if (status)
        return status;
    if (kind != KIND(PEEK)) {
        struct job job = {.kind = JOB_READ,
                          .extended = kind == KIND(EXTENDED_READ),
                          .segments = &(vnor_segment){offset, size, NULL},
                          .segment_count = 1,
                          .buffer = data};
        if ((status = direct_run_job(flash, &job)) != STATUS_DEFERRED)
            return status;
    }
    Vnor__Range range = VNOR__RANGE__INIT;
    range.offset = offset;
    range.size = size;
    struct call call = CALL(kind, read, &range);
    flash->client->link.landing = (ProtobufCBinaryData){size, data};
    status = flash_call(flash, &call);
    flash->client->link.landing = (ProtobufCBinaryData){0};
    if (!status && size && call.reply->data.data != data)
        memcpy(data, call.reply->data.data, size);
    return status;
}

vnor_status vnor_read(vnor_flash *flash, uint32_t offset, void *data, size_t size) {
    return get(flash, KIND(READ), offset, data, size);
}

vnor_status vnor_extended_read(vnor_flash *flash, uint32_t offset, void *data, size_t size) {
    return get(flash, KIND(EXTENDED_READ), offset, data, size);
}

vnor_status vnor_peek(vnor_flash *flash, uint32_t offset, void *data, size_t size) {
    return get(flash, KIND(PEEK), offset, data, size);
}

/* ---- To the chip ----------------------------------------------------------------------------- */

static vnor_status measure(const vnor_flash *flash, struct bulk *bulk) {
    if (!flash)
        return missing("flash");
    if (!bulk->pieces && bulk->count)
        return missing("segments");
    if (bulk->count > VNOR_MAX_SEGMENTS)
        return fail(last_error(), VNOR_E_LIMIT, "%zu segments are past the limit of %d",
                    bulk->count, VNOR_MAX_SEGMENTS);
    uint64_t size = 0;
    for (size_t i = 0; i < bulk->count; i++) {
        if (!bulk->pieces[i].data && bulk->pieces[i].size)
            return missing("data");
        size += bulk->pieces[i].size;
    }
    bulk->size = size;
    return size > MAX_BYTES ? refuse_size(flash, size) : VNOR_OK;
}

static vnor_status put_over_socket(vnor_flash *flash, Vnor__Request__KindCase kind,
                                   struct bulk bulk) {
    uint32_t one[2];
    uint32_t *numbers = bulk.count <= 1 ? one : malloc(2 * bulk.count * sizeof *numbers);
    if (!numbers)
        return out_of_memory(last_error());
    Vnor__Segments list = VNOR__SEGMENTS__INIT;
    list.n_offsets = list.n_sizes = bulk.count;
    list.offsets = numbers;
    list.sizes = numbers + bulk.count;
    for (size_t i = 0; i < bulk.count; i++) {
        list.offsets[i] = bulk.pieces[i].offset;
        list.sizes[i] = bulk.pieces[i].size;
    }
    struct call call = CALL(kind, program, &list);
    call.bulk = bulk;
    vnor_status status = flash_call(flash, &call);
    if (numbers != one)
        free(numbers);
    return status;
}

static vnor_status put(vnor_flash *flash, Vnor__Request__KindCase kind,
                       const vnor_segment *segments, size_t count) {
    struct bulk bulk = {.pieces = segments, .count = count};
    vnor_status status = measure(flash, &bulk);
    if (status)
        return status;
    if (kind == KIND(PROGRAM) || kind == KIND(EXTENDED_PROGRAM)) {
        struct job job = {.kind = JOB_PROGRAM,
                          .extended = kind == KIND(EXTENDED_PROGRAM),
                          .segments = segments,
                          .segment_count = count};
        if ((status = direct_run_job(flash, &job)) != STATUS_DEFERRED)
            return status;
    }
    return put_over_socket(flash, kind, bulk);
}

static vnor_status put_one(vnor_flash *flash, Vnor__Request__KindCase kind, uint32_t offset,
                           const void *data, size_t size) {
    vnor_status status = check_bytes(flash, data, size);
    return status ? status : put(flash, kind, &(vnor_segment){offset, size, data}, 1);
}

vnor_status vnor_program(vnor_flash *flash, uint32_t offset, const void *data, size_t size) {
    return put_one(flash, KIND(PROGRAM), offset, data, size);
}

vnor_status vnor_write(vnor_flash *flash, uint32_t offset, const void *data, size_t size) {
    return put_one(flash, KIND(WRITE), offset, data, size);
}

vnor_status vnor_verify(vnor_flash *flash, uint32_t offset, const void *data, size_t size) {
    return put_one(flash, KIND(VERIFY), offset, data, size);
}

vnor_status vnor_extended_program(vnor_flash *flash, uint32_t offset, const void *data,
                                  size_t size) {
    return put_one(flash, KIND(EXTENDED_PROGRAM), offset, data, size);
}

vnor_status vnor_load(vnor_flash *flash, uint32_t offset, const void *data, size_t size) {
    return put_one(flash, KIND(LOAD), offset, data, size);
}

vnor_status vnor_program_segments(vnor_flash *flash, const vnor_segment *segments, size_t count) {
    return put(flash, KIND(PROGRAM), segments, count);
}

vnor_status vnor_write_segments(vnor_flash *flash, const vnor_segment *segments, size_t count) {
    return put(flash, KIND(WRITE), segments, count);
}

vnor_status vnor_verify_segments(vnor_flash *flash, const vnor_segment *segments, size_t count) {
    return put(flash, KIND(VERIFY), segments, count);
}

vnor_status vnor_load_segments(vnor_flash *flash, const vnor_segment *segments, size_t count) {
    return put(flash, KIND(LOAD), segments, count);
}
