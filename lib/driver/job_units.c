/* These functions divide a job into units. */
#include "lib/chip/cells.h"
#include "lib/driver/stages.h"

#include <string.h>

static bool begin_unit(struct job *job, struct span span, uint32_t unit_bytes) {
    job->span = span;
    job->unit_bytes = unit_bytes;
    job->done += unit_bytes;
    return true;
}

uint32_t bytes_in_block(const struct device *device, uint32_t location, uint32_t size) {
    if (location >= device->part->info.size)
        return size;
    vnor_extent block = part_block(device->part, part_block_at(device->part, location));
    return min_u64(size, block.offset + block.size - location);
}

bool next_single_unit(const struct device *device, struct job *job) {
    (void)device;
    return job->next_segment++ == 0;
}

bool next_segment(const struct device *device, struct job *job) {
    (void)device;
    if (job->next_segment == job->segment_count)
        return false;
    const vnor_segment *segment = &job->segments[job->next_segment++];
    return begin_unit(job, (struct span){segment->offset, segment->size, segment->data},
                      segment->size);
}

/* A unit is the chosen blocks of one bank, since a Block Erase cannot span banks. On a part without
 * the erase time-out it is one block, and for a Chip Erase it is all blocks. */
bool next_bank_to_erase(const struct device *device, struct job *job) {
    const struct part *part = device->part;
    uint32_t end = part->info.block_count, bytes = 0;
    bool whole_chip = job->kind == JOB_ERASE_CHIP;
    uint32_t first =
        whole_chip ? job->next_block : block_set_next(&job->blocks, job->next_block, end);
    uint32_t block = first;
    job->erasing = (struct block_set){0};
    uint32_t limit = whole_chip || part->traits.erase_timeout_ns ? end : min_u64(first + 1, end);
    for (; block < limit && (whole_chip || part_bank(part, block) == part_bank(part, first));
         block++) {
        if (whole_chip || block_set_has(&job->blocks, block)) {
            block_set_put(&job->erasing, block, true);
            bytes += part_block(part, block).size;
        }
    }
    job->next_block = block;
    return first < end && begin_unit(job, (struct span){.size = bytes}, bytes);
}

bool next_block_to_endure(const struct device *device, struct job *job) {
    uint32_t end = device->part->info.block_count;
    uint32_t block = block_set_next(&job->blocks, job->next_block, end);
    if (block == end)
        return false;
    vnor_extent extent = part_block(device->part, block);
    job->next_block = block + 1;
    job->erasing = (struct block_set){0};
    block_set_put(&job->erasing, block, true);
    return begin_unit(job, (struct span){extent.offset, extent.size, job->buffer}, 0);
}

/* Returns the part of a segment that lies between `start` and `end`. Its size is 0 if there is
 * none. */
static struct span clip(const vnor_segment *segment, uint32_t start, uint32_t end) {
    start = max_u64(start, segment->offset);
    end = min_u64(end, segment->offset + segment->size);
    if (start >= end)
        return (struct span){0};
    return (struct span){start, end - start,
                         (const uint8_t *)segment->data + (start - segment->offset)};
}

/* Skips to the first segment that has data at or after `offset`, and returns it, or NULL. */
static const vnor_segment *segment_from(struct job *job, uint32_t offset) {
    for (; job->next_segment < job->segment_count; job->next_segment++)
        if (clip(&job->segments[job->next_segment], offset, UINT32_MAX).size)
            return &job->segments[job->next_segment];
    return NULL;
}

/* The unit is the whole block if that must be erased. Otherwise it is only the range that the
 * segments touch. */
bool next_block_to_write(const struct device *device, struct job *job) {
    const struct part *part = device->part;
    uint32_t from = part_block(part, job->next_block).offset;
    const vnor_segment *segment =
        job->next_block < part->info.block_count ? segment_from(job, from) : NULL;
    if (!segment)
        return false;
    uint32_t first = max_u64(from, segment->offset), last = first, bytes = 0;
    uint32_t block = part_block_at(part, first);
    vnor_extent extent = part_block(part, block);
    uint32_t end = extent.offset + extent.size;
    bool must_erase = false;
    for (; segment < job->segments + job->segment_count && segment->offset < end; segment++) {
        struct span piece = clip(segment, first, end);
        must_erase |=
            cells_find_zero_to_one(device, piece.offset, piece.data, piece.size) < piece.size;
        last = max_u64(last, piece.offset + piece.size);
        bytes += piece.size;
    }
    must_erase |= !cells_keep_data(device, first, last - first);

    job->next_block = block + 1;
    job->erasing = (struct block_set){0};
    block_set_put(&job->erasing, block, must_erase);
    job->erased_blocks += must_erase;
    job->erased_bytes += must_erase ? extent.size : 0;
    if (!must_erase)
        extent = (vnor_extent){first, last - first};
    return begin_unit(job, (struct span){extent.offset, extent.size, job->buffer}, bytes);
}

vnor_status stage_merge(const struct device *device, struct job *job, struct run_budget *budget) {
    (void)device, (void)budget;
    uint32_t start = job->span.offset, end = start + job->span.size;
    for (size_t i = job->next_segment; i < job->segment_count && job->segments[i].offset < end;
         i++) {
        struct span piece = clip(&job->segments[i], start, end);
        if (piece.size)
            memcpy(job->buffer + (piece.offset - start), piece.data, piece.size);
    }
    return VNOR_OK;
}
