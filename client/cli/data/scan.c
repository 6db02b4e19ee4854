/* vnor blank and checksum, which each read through a part of a chip. */
#include "client/cli/data/difference.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/selection.h"

#include <inttypes.h>
#include <string.h>
#include <zlib.h>

enum { CHUNK_SIZE = 256 << 10 };

struct scan {
    struct area area;
    struct short_string what; /* such as "blocks 0-3 of boot" */
    void (*take)(struct scan *scan, uint32_t offset, const uint8_t *bytes, size_t size);
    uint64_t size;
    struct difference from_blank;
    uint32_t crc, sum;
};

static int scan_range(const struct invocation *invocation, struct scan *scan, vnor_extent range) {
    static uint8_t chunk[CHUNK_SIZE];
    for (uint32_t done = 0, size; done < range.size; done += size) {
        size = min_u64(range.size - done, CHUNK_SIZE);
        if (checked(area_read(invocation->flash, &scan->area, arg_given(invocation, "peek"),
                              range.offset + done, chunk, size)))
            return EXIT_FAILED;
        scan->take(scan, range.offset + done, chunk, size);
        scan->size += size;
    }
    return 0;
}

static int scan_blocks(const struct invocation *invocation, struct scan *scan) {
    struct block_list blocks;
    if (arg_given(invocation, "offset") || arg_given(invocation, "length") ||
        scan->area.is_extended)
        return usage_error("--block goes with none of --offset, --length and --extended");
    if (blocks_chosen(invocation, &blocks))
        return EXIT_FAILED;
    scan->what = short_printf("%s of %s", format_blocks(&blocks).text, scan->area.name);
    const vnor_part *part = vnor_flash_part(invocation->flash);
    for (size_t i = 0; i < blocks.count; i++)
        if (scan_range(invocation, scan, vnor_part_block(part, blocks.items[i])))
            return EXIT_FAILED;
    return 0;
}

static int run_scan(const struct invocation *invocation, struct scan *scan) {
    vnor_extent range;
    if (option_area(invocation, &scan->area))
        return EXIT_FAILED;
    if (arg_given(invocation, "block"))
        return scan_blocks(invocation, scan);
    if (range_chosen(invocation, &scan->area, "read", &range))
        return EXIT_FAILED;
    scan->what = range.size == scan->area.size
                     ? short_printf("%s", scan->area.name)
                     : short_printf("%s of %s at 0x%X", format_size(range.size).text,
                                    scan->area.name, range.offset);
    return scan_range(invocation, scan, range);
}

static json_t *scan_result(const struct invocation *invocation, const struct scan *scan) {
    json_t *result = chip_result(invocation);
    put_number(result, "size", scan->size);
    return result;
}

static const struct parameter block_parameters[] = {
    CHIP_NAME,
    {"block", BLOCKS, "LIST", "these blocks, such as 0,3-5"},
    {0},
};

static void compare_with_blank(struct scan *scan, uint32_t offset, const uint8_t *bytes,
                               size_t size) {
    static uint8_t blank[CHUNK_SIZE];
    memset(blank, 0xFF, size);
    difference_add(&scan->from_blank, offset, bytes, blank, size);
}

static int run_blank(struct invocation *invocation) {
    struct scan scan = {.take = compare_with_blank};
    int status = run_scan(invocation, &scan);
    if (status)
        return status;
    const struct difference *found = &scan.from_blank;
    json_t *result = scan_result(invocation, &scan);
    put_flag(result, "blank", !found->count);
    put_difference(result, found);
    if (!found->count)
        return print_result(invocation, result, "%s: blank", scan.what.text);
    print_result(invocation, result, "%s: not blank in %s: %s", scan.what.text,
                 format_difference(found).text, format_ranges(found).text);
    return EXIT_FAILED;
}

const struct command blank_command = {
    .name = "blank",
    .summary = "Check that a chip, or a part of it, is erased",
    .details = "The exit status is 1 if any byte is not FFh.",
    .example = "vnor blank boot --block 4-6",
    .parameters = {block_parameters, reading_parameters},
    .needs = NEEDS_CHIP,
    .run = run_blank,
};

static void add_to_checksums(struct scan *scan, uint32_t offset, const uint8_t *bytes,
                             size_t size) {
    (void)offset;
    scan->crc = crc32(scan->crc, bytes, size);
    for (size_t i = 0; i < size; i++)
        scan->sum += bytes[i];
}

static int run_checksum(struct invocation *invocation) {
    struct scan scan = {.take = add_to_checksums};
    int status = run_scan(invocation, &scan);
    if (status)
        return status;
    json_t *result = scan_result(invocation, &scan);
    put_number(result, "crc32", scan.crc);
    put_number(result, "sum", scan.sum);
    return print_result(invocation, result, "%s: CRC-32 %08X, sum %08X", scan.what.text, scan.crc,
                        scan.sum);
}

const struct command checksum_command = {
    .name = "checksum",
    .summary = "Give the CRC-32 and the sum of a chip, or of a part of it",
    .details = "The CRC-32 is that of zlib and of U-Boot's crc32. The sum adds up the bytes in 32 "
               "bits, as device programmers do.",
    .example = "vnor checksum boot --offset 64K --length 256K",
    .parameters = {block_parameters, reading_parameters},
    .needs = NEEDS_CHIP,
    .run = run_checksum,
};
