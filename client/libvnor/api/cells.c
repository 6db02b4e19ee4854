/* The functions that move bytes to or from a chip, at high level and at harness level. */
#include "client/libvnor/direct/direct.h"
#include "client/libvnor/pieces.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Refuses a size that fits neither one request nor the chip. */
static vnor_status check_size(const vnor_flash *flash, uint64_t size) {
    if (size <= MAX_BYTES_AT_ONCE || size <= flash->part->size)
        return VNOR_OK;
    return fail_at(last_error(), VNOR_E_RANGE, flash->part->size,
                   "%llu bytes do not fit %s, which holds %u (0x%X)", (unsigned long long)size,
                   flash->name, flash->part->size, flash->part->size);
}

static vnor_status check_bytes(const vnor_flash *flash, const void *data, size_t size) {
    if (!flash)
        return missing("flash");
    if (!data && size)
        return missing("data");
    return check_size(flash, size);
}

/* ---- From the chip --------------------------------------------------------------------------- */

static struct exchange range_request(Vnor__Request__KindCase kind, Vnor__Range *range) {
    switch (kind) {
    case KIND(READ):
        return (struct exchange)EXCHANGE(READ, read, range);
    case KIND(EXTENDED_READ):
        return (struct exchange)EXCHANGE(EXTENDED_READ, extended_read, range);
    case KIND(UNSTABLE):
        return (struct exchange)EXCHANGE(UNSTABLE, unstable, range);
    default:
        assert(kind == KIND(PEEK));
        return (struct exchange)EXCHANGE(PEEK, peek, range);
    }
}

static vnor_status receive_over_socket(vnor_flash *flash, Vnor__Request__KindCase kind,
                                       uint32_t offset, void *data, size_t size) {
    Vnor__Range range = VNOR__RANGE__INIT;
    range.offset = offset;
    range.size = size;
    struct exchange exchange = range_request(kind, &range);
    flash->client->transport.caller_buffer = (ProtobufCBinaryData){size, data};
    vnor_status status = flash_exchange(flash, &exchange);
    flash->client->transport.caller_buffer = (ProtobufCBinaryData){0};
    if (!status && size && exchange.reply->data.data != data)
        memcpy(data, exchange.reply->data.data, size);
    return status;
}

static vnor_status receive_piece(const struct long_call *call, const vnor_segment *piece,
                                 size_t count, bool only_checks) {
    (void)count, (void)only_checks;
    return receive_over_socket(call->flash, call->kind, piece->offset, (void *)piece->data,
                               piece->size);
}

static vnor_status receive_range(vnor_flash *flash, Vnor__Request__KindCase kind, uint32_t offset,
                                 void *data, size_t size) {
    vnor_status status = check_bytes(flash, data, size);
    if (status)
        return status;
    vnor_segment range = {offset, size, data};
    if (size > MAX_BYTES_AT_ONCE)
        return run_in_pieces(&(struct long_call){flash, kind, &range, 1, receive_piece});
    run_call_hook();
    if (kind == KIND(READ) || kind == KIND(EXTENDED_READ)) {
        struct job job = {.kind = JOB_READ,
                          .extended = kind == KIND(EXTENDED_READ),
                          .segments = &(vnor_segment){offset, size, NULL},
                          .segment_count = 1,
                          .buffer = data};
        status = direct_run_job(flash, &job);
        if (status != STATUS_DEFERRED)
            return status;
    }
    return receive_over_socket(flash, kind, offset, data, size);
}

vnor_status vnor_read(vnor_flash *flash, uint32_t offset, void *data, size_t size) {
    return receive_range(flash, KIND(READ), offset, data, size);
}

vnor_status vnor_extended_read(vnor_flash *flash, uint32_t offset, void *data, size_t size) {
    return receive_range(flash, KIND(EXTENDED_READ), offset, data, size);
}

vnor_status vnor_peek(vnor_flash *flash, uint32_t offset, void *data, size_t size) {
    return receive_range(flash, KIND(PEEK), offset, data, size);
}

vnor_status vnor_get_unstable(vnor_flash *flash, uint32_t offset, void *mask, size_t size) {
    return receive_range(flash, KIND(UNSTABLE), offset, mask, size);
}

/* ---- To the chip ----------------------------------------------------------------------------- */

/* Checks the segments in `bulk`, and sets its size. */
static vnor_status check_segments(const vnor_flash *flash, struct bulk *bulk) {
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
    return check_size(flash, size);
}

static struct exchange segments_request(Vnor__Request__KindCase kind, Vnor__Segments *list) {
    switch (kind) {
    case KIND(PROGRAM):
        return (struct exchange)EXCHANGE(PROGRAM, program, list);
    case KIND(WRITE):
        return (struct exchange)EXCHANGE(WRITE, write, list);
    case KIND(VERIFY):
        return (struct exchange)EXCHANGE(VERIFY, verify, list);
    case KIND(EXTENDED_PROGRAM):
        return (struct exchange)EXCHANGE(EXTENDED_PROGRAM, extended_program, list);
    case KIND(SET_UNSTABLE):
        return (struct exchange)EXCHANGE(SET_UNSTABLE, set_unstable, list);
    default:
        assert(kind == KIND(LOAD));
        return (struct exchange)EXCHANGE(LOAD, load, list);
    }
}

/* Adds the work of one piece of a write. */
static void count_written(vnor_flash *flash, const Vnor__WriteCounts *counts) {
    flash->has_last_write = counts != NULL;
    if (!counts)
        return;
    flash->last_write.erased_blocks += counts->erased_blocks;
    flash->last_write.erased_bytes += counts->erased_bytes;
    flash->last_write.programmed_bytes += counts->programmed_bytes;
}

static vnor_status send_over_socket(vnor_flash *flash, Vnor__Request__KindCase kind,
                                    struct bulk bulk, bool only_checks) {
    uint32_t single_segment[2];
    uint32_t *numbers = bulk.count <= 1 ? single_segment : malloc(2 * bulk.count * sizeof *numbers);
    if (!numbers)
        return out_of_memory(last_error());
    Vnor__Segments list = VNOR__SEGMENTS__INIT;
    list.n_offsets = list.n_sizes = bulk.count;
    list.only_check = only_checks;
    list.offsets = numbers;
    list.sizes = numbers + bulk.count;
    for (size_t i = 0; i < bulk.count; i++) {
        list.offsets[i] = bulk.pieces[i].offset;
        list.sizes[i] = bulk.pieces[i].size;
    }
    struct exchange exchange = segments_request(kind, &list);
    exchange.bulk = bulk;
    vnor_status status = flash_exchange(flash, &exchange);
    if (!status && kind == KIND(WRITE))
        count_written(flash, exchange.reply->written);
    if (numbers != single_segment)
        free(numbers);
    return status;
}

static vnor_status send_piece(const struct long_call *call, const vnor_segment *segments,
                              size_t count, bool only_checks) {
    struct bulk bulk = {.pieces = segments, .count = count};
    vnor_status status = check_segments(call->flash, &bulk);
    return status ? status : send_over_socket(call->flash, call->kind, bulk, only_checks);
}

static vnor_status send_segments(vnor_flash *flash, Vnor__Request__KindCase kind,
                                 const vnor_segment *segments, size_t count) {
    struct bulk bulk = {.pieces = segments, .count = count};
    vnor_status status = check_segments(flash, &bulk);
    if (status)
        return status;
    if (bulk.size > MAX_BYTES_AT_ONCE)
        return run_in_pieces(&(struct long_call){flash, kind, segments, count, send_piece});
    if (kind == KIND(PROGRAM) || kind == KIND(EXTENDED_PROGRAM)) {
        struct job job = {.kind = JOB_PROGRAM,
                          .extended = kind == KIND(EXTENDED_PROGRAM),
                          .segments = segments,
                          .segment_count = count};
        status = direct_run_job(flash, &job);
        if (status != STATUS_DEFERRED)
            return status;
    }
    return send_over_socket(flash, kind, bulk, false);
}

static vnor_status send_segment(vnor_flash *flash, Vnor__Request__KindCase kind, uint32_t offset,
                                const void *data, size_t size) {
    vnor_status status = check_bytes(flash, data, size);
    return status ? status : send_segments(flash, kind, &(vnor_segment){offset, size, data}, 1);
}

vnor_status vnor_program(vnor_flash *flash, uint32_t offset, const void *data, size_t size) {
    return send_segment(flash, KIND(PROGRAM), offset, data, size);
}

vnor_status vnor_write(vnor_flash *flash, uint32_t offset, const void *data, size_t size) {
    if (flash)
        flash->has_last_write = false;
    vnor_status status = check_bytes(flash, data, size);
    return status ? status : vnor_write_segments(flash, &(vnor_segment){offset, size, data}, 1);
}

vnor_status vnor_verify(vnor_flash *flash, uint32_t offset, const void *data, size_t size) {
    return send_segment(flash, KIND(VERIFY), offset, data, size);
}

vnor_status vnor_extended_program(vnor_flash *flash, uint32_t offset, const void *data,
                                  size_t size) {
    return send_segment(flash, KIND(EXTENDED_PROGRAM), offset, data, size);
}

vnor_status vnor_load(vnor_flash *flash, uint32_t offset, const void *data, size_t size) {
    return send_segment(flash, KIND(LOAD), offset, data, size);
}

vnor_status vnor_set_unstable(vnor_flash *flash, uint32_t offset, const void *mask, size_t size) {
    return send_segment(flash, KIND(SET_UNSTABLE), offset, mask, size);
}

vnor_status vnor_program_segments(vnor_flash *flash, const vnor_segment *segments, size_t count) {
    return send_segments(flash, KIND(PROGRAM), segments, count);
}

vnor_status vnor_write_segments(vnor_flash *flash, const vnor_segment *segments, size_t count) {
    if (!flash)
        return missing("flash");
    flash->last_write = (vnor_write_counts){0};
    vnor_status status = send_segments(flash, KIND(WRITE), segments, count);
    flash->has_last_write &= !status;
    return status;
}

const vnor_write_counts *vnor_last_write(const vnor_flash *flash) {
    return flash && flash->has_last_write ? &flash->last_write : NULL;
}

vnor_status vnor_verify_segments(vnor_flash *flash, const vnor_segment *segments, size_t count) {
    return send_segments(flash, KIND(VERIFY), segments, count);
}

vnor_status vnor_load_segments(vnor_flash *flash, const vnor_segment *segments, size_t count) {
    return send_segments(flash, KIND(LOAD), segments, count);
}
