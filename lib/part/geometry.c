/* These functions say where a part's blocks, banks and protection groups lie. */
#include "lib/part/part.h"

vnor_extent part_block(const struct part *part, uint32_t block) {
    if (block >= part->info.block_count)
        return (vnor_extent){0};
    uint32_t position = part_from_boot_end(part, block), distance = 0;
    const struct region *region = part->regions;
    for (; position >= region->count; region++) {
        distance += (uint32_t)region->count << region->size_log2;
        position -= region->count;
    }
    uint32_t size = 1U << region->size_log2;
    distance += position * size;
    return (vnor_extent){part->top_boot ? part->info.size - distance - size : distance, size};
}

uint32_t part_group(const struct part *part, uint32_t block) {
    if (block >= part->info.block_count)
        return block;
    uint32_t position = part_from_boot_end(part, block), in_run = position;
    const struct group_run *run = part->groups;
    for (; in_run >= (uint32_t)run->count * run->blocks; run++)
        in_run -= run->count * run->blocks;
    uint32_t first = position - in_run % run->blocks;
    /* On a top-boot part, the group's lowest block is the one farthest from the boot end. */
    return part->top_boot ? part_from_boot_end(part, first + run->blocks - 1) : first;
}

uint32_t part_largest_block(const struct part *part) {
    unsigned size_log2 = 0;
    for (size_t i = 0; i < MAX_REGIONS; i++)
        size_log2 = max_u64(size_log2, part->regions[i].size_log2);
    return 1U << size_log2;
}

uint32_t part_extended_offset(const struct part *part) {
    return part->top_boot ? part->info.size - part->info.extended_size : 0;
}

vnor_extent vnor_part_block(const vnor_part *part, uint32_t block) {
    return part_block(part_of(part), block);
}

uint32_t vnor_part_block_at(const vnor_part *part, uint32_t offset) {
    return part_block_at(part_of(part), offset);
}

uint32_t vnor_part_bank(const vnor_part *part, uint32_t block) {
    return part_bank(part_of(part), block);
}

uint32_t vnor_part_group(const vnor_part *part, uint32_t block) {
    return part_group(part_of(part), block);
}
