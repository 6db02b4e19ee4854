/* Where a part's blocks, banks and protection groups lie. */
#include "lib/part/part.h"

vnor_extent part_block(const struct part *part, uint32_t block) {
    if (block >= part->info.block_count)
        return (vnor_extent){0};
    uint32_t place = part_from_boot_end(part, block), distance = 0;
    const struct region *region = part->regions;
    for (; place >= region->count; region++) {
        distance += (uint32_t)region->count << region->size_log2;
        place -= region->count;
    }
    uint32_t size = 1U << region->size_log2;
    distance += place * size;
    return (vnor_extent){part->top_boot ? part->info.size - distance - size : distance, size};
}

uint32_t part_group(const struct part *part, uint32_t block) {
    if (!part->groups || block >= part->info.block_count)
        return block;
    uint32_t place = part_from_boot_end(part, block), first = 0;
    const uint8_t *size = part->groups;
    for (; first + *size <= place; size++)
        first += *size;
    return part->top_boot ? part_from_boot_end(part, first + *size - 1) : first;
}

uint32_t part_largest_block(const struct part *part) {
    return part_block(part, part_from_boot_end(part, part->info.block_count - 1)).size;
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
