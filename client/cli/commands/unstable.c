/* vnor unstable list, add and force. */
#include "client/cli/commands/fault.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/selection.h"
#include "client/cli/framework/session.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MAX_LISTED_RANGES = 32, /* With more, the table has one row for each block. */
    MAX_LISTED_MASKS = 8,
    /* A load that fills a block would end its weakness, so each is smaller than any block. */
    LOAD_SIZE = 4096,
};

/* The bits that the options choose, and which of the bits in their bytes are unstable. */
struct place {
    uint32_t start, end;
    uint8_t bits;  /* the chosen bits of each byte */
    uint8_t *mask; /* indexed by the offset in the chip, but read only from `start` to `end` */
};

static int read_mask(vnor_flash *flash, const struct place *place) {
    return checked(vnor_get_unstable(flash, place->start, place->mask + place->start,
                                     place->end - place->start));
}

static int write_mask(vnor_flash *flash, const struct place *place) {
    return checked(vnor_set_unstable(flash, place->start, place->mask + place->start,
                                     place->end - place->start));
}

static uint8_t unstable_at(const struct place *place, uint32_t offset) {
    return place->mask[offset] & place->bits;
}

static uint64_t count_bits(const struct place *place) {
    uint64_t count = 0;
    for (uint32_t at = place->start; at < place->end; at++)
        count += __builtin_popcount(unstable_at(place, at));
    return count;
}

static int run_on_place(struct invocation *invocation,
                        int (*run)(const struct invocation *, const struct place *)) {
    if (arg_given(invocation, "length") && !arg_given(invocation, "offset"))
        return usage_error("--length goes with --offset");
    vnor_extent extent;
    if (session_open(invocation, arg_text(invocation, "NAME")) || place_chosen(invocation, &extent))
        return EXIT_FAILED;
    uint32_t size = vnor_flash_part(invocation->flash)->size;
    if ((uint64_t)extent.offset + extent.size > size)
        return failure(VNOR_E_RANGE,
                       "the place lies past the end of the chip, which holds 0x%X bytes", size);
    uint8_t bits = arg_given(invocation, "bit") ? 1U << arg_number(invocation, "bit", 0) : 0xFF;
    struct place place = {extent.offset, extent.offset + extent.size, bits, malloc(size)};
    if (!place.mask)
        return out_of_memory();
    int result = read_mask(invocation->flash, &place) || run(invocation, &place);
    free(place.mask);
    return result;
}

#define PLACE_PARAMETERS(is_required)                                                              \
    PARAMETERS(                                                                                    \
        {"offset", NUMBER, "N", "at this byte", .required = (is_required), .group = 1,             \
         .max = UINT32_MAX},                                                                       \
        {"length", NUMBER, "N", "in this many bytes (default: 1)", .min = 1, .max = UINT32_MAX},   \
        {"block", NUMBER, "N", "in this block", .required = (is_required), .group = 1},            \
        {"all", FLAG, .help = "in the whole chip", .required = (is_required), .group = 1},         \
        {"bit", NUMBER, "N", "only this bit of each byte, 0 to 7", .max = 7})

/* ---- Listing --------------------------------------------------------------------------------- */

/* Moves `range`, which begins as an empty one, to the next run of bytes that have unstable bits. */
static bool next_range(const struct place *place, struct place *range) {
    for (range->start = range->end; range->start < place->end; range->start++)
        if (unstable_at(place, range->start))
            break;
    for (range->end = range->start; range->end < place->end; range->end++)
        if (!unstable_at(place, range->end))
            break;
    return range->start < range->end;
}

static struct place empty_range(const struct place *place) {
    return (struct place){place->start, place->start, place->bits, place->mask};
}

static int put_ranges(json_t *ranges, const struct place *place) {
    char *hex = malloc(2 * (size_t)(place->end - place->start) + 1);
    if (!hex)
        return out_of_memory();
    for (struct place range = empty_range(place); next_range(place, &range);) {
        for (uint32_t at = range.start; at < range.end; at++)
            snprintf(hex + 2 * (size_t)(at - range.start), 3, "%02X", unstable_at(place, at));
        json_t *json = json_object();
        put_number(json, "offset", range.start);
        put_number(json, "size", range.end - range.start);
        put_text(json, "masks", hex);
        json_array_append_new(ranges, json);
    }
    free(hex);
    return 0;
}

static void range_row(struct table *table, const struct place *range) {
    uint32_t size = range->end - range->start;
    struct short_string masks = {""};
    for (uint32_t i = 0; i < size && i < MAX_LISTED_MASKS; i++)
        masks = short_printf("%s%s%02X", masks.text, i ? " " : "",
                             unstable_at(range, range->start + i));
    table_row(table, "0x%06X\t%u\t%" PRIu64 "\t%s%s", range->start, size, count_bits(range),
              masks.text, size > MAX_LISTED_MASKS ? " ..." : "");
}

static struct place part_in_block(const struct place *place, const vnor_block *block) {
    return (struct place){max_u64(place->start, block->offset),
                          min_u64(place->end, block->offset + block->size), place->bits,
                          place->mask};
}

static void print_ranges(const struct place *place, const vnor_wear *wear) {
    size_t count = 0;
    for (struct place range = empty_range(place); next_range(place, &range);)
        count++;
    struct table table = {"lrrl"};
    if (count > MAX_LISTED_RANGES) {
        notice("%zu ranges are summed up by block: choose fewer bytes, or use --json", count);
        table_row(&table, "Offset\tBlock\tBits");
        for (size_t i = 0; i < wear->block_count; i++) {
            struct place part = part_in_block(place, wear->blocks[i]), first = empty_range(&part);
            if (next_range(&part, &first))
                table_row(&table, "0x%06X\t%zu\t%" PRIu64, first.start, i, count_bits(&part));
        }
    } else if (count) {
        table_row(&table, "Offset\tBytes\tBits\tMasks");
        for (struct place range = empty_range(place); next_range(place, &range);)
            range_row(&table, &range);
    }
    table_print(&table);
}

static int print_list(const struct invocation *invocation, const struct place *place,
                      const vnor_wear *wear) {
    json_t *result = chip_result(invocation);
    uint64_t bits = count_bits(place);
    put_number(result, "bits", bits);
    json_t *numbers = put_json(result, "weak_blocks", json_array());
    struct block_list weak = {0};
    for (uint32_t i = 0; i < wear->block_count && i < MAX_BLOCKS; i++) {
        struct place part = part_in_block(place, wear->blocks[i]);
        if (wear->blocks[i]->weak && part.start < part.end) {
            weak.items[weak.count++] = i;
            json_array_append_new(numbers, json_integer(i));
        }
    }
    if (!invocation->json) {
        print_ranges(place, wear);
    } else if (put_ranges(put_json(result, "ranges", json_array()), place)) {
        json_decref(result);
        return EXIT_FAILED;
    }
    return print_result(invocation, result, "%s; %s %s weak",
                        format_count(bits, "unstable bit").text, format_blocks(&weak).text,
                        weak.count == 1 ? "is" : "are");
}

static int list(const struct invocation *invocation, const struct place *place) {
    vnor_wear *wear;
    if (checked(vnor_get_wear(invocation->flash, &wear)))
        return EXIT_FAILED;
    int result = print_list(invocation, place, wear);
    vnor_free(wear);
    return result;
}

static int run_list(struct invocation *invocation) {
    return run_on_place(invocation, list);
}

const struct command unstable_list_command = {
    .name = "unstable list",
    .summary = "List the unstable bits and the weak blocks",
    .details = "Without a place, it looks at the whole chip.",
    .example = "vnor unstable list boot --block 4",
    .parameters = {PARAMETERS(CHIP_NAME), PLACE_PARAMETERS(false)},
    .run = run_list,
};

/* ---- Adding ---------------------------------------------------------------------------------- */

static int add(const struct invocation *invocation, const struct place *place) {
    uint64_t before = count_bits(place);
    for (uint32_t at = place->start; at < place->end; at++)
        place->mask[at] |= place->bits;
    /* The mask is read again, because stuck bits stay stable. */
    if (write_mask(invocation->flash, place) || read_mask(invocation->flash, place))
        return EXIT_FAILED;
    uint64_t added = max_u64(count_bits(place), before) - before;
    json_t *result = chip_result(invocation);
    put_number(result, "bits", added);
    return print_result(invocation, result, "made %s of %s unstable",
                        format_count(added, "bit").text, vnor_flash_name(invocation->flash));
}

static int run_add(struct invocation *invocation) {
    return run_on_place(invocation, add);
}

const struct command unstable_add_command = {
    .name = "unstable add",
    .summary = "Make bits unstable, so that their reads vary",
    .details = "The chip must have been created with --unstable.",
    .example = "vnor unstable add boot --offset 0x4000 --bit 3",
    .parameters = {PARAMETERS(CHIP_NAME), PLACE_PARAMETERS(true)},
    .run = run_add,
};

/* ---- Forcing --------------------------------------------------------------------------------- */

static bool is_lost_flip(const vnor_fault *fault, const struct place *place, const bool *changes) {
    return fault->kind == VNOR_FAULT_FLIP && fault->offset >= place->start &&
           fault->offset < place->end && changes[fault->offset - place->start];
}

/*
 * Gives the unstable bits of at most LOAD_SIZE bytes their value, and loads only the bytes that
 * change. A load ends the flip faults of its bytes, so those are loaded unflipped and added again.
 */
static int load_value(vnor_flash *flash, const struct place *place, bool value,
                      const vnor_fault_list *faults) {
    uint8_t cells[LOAD_SIZE];
    bool changes[LOAD_SIZE] = {0};
    vnor_segment segments[LOAD_SIZE / 2];
    size_t count = 0;
    if (checked(vnor_peek(flash, place->start, cells, place->end - place->start)))
        return EXIT_FAILED;
    for (uint32_t i = 0; i < place->end - place->start; i++) {
        uint8_t wrong = unstable_at(place, place->start + i) & (value ? ~cells[i] : cells[i]);
        cells[i] ^= wrong;
        changes[i] = wrong;
        if (wrong && i && changes[i - 1])
            segments[count - 1].size++;
        else if (wrong)
            segments[count++] = (vnor_segment){place->start + i, 1, &cells[i]};
    }
    for (size_t i = 0; i < faults->count; i++)
        if (is_lost_flip(faults->items[i], place, changes))
            cells[faults->items[i]->offset - place->start] ^= 1U << faults->items[i]->bit;
    if (count && checked(vnor_load_segments(flash, segments, count)))
        return EXIT_FAILED;
    for (size_t i = 0; i < faults->count; i++)
        if (is_lost_flip(faults->items[i], place, changes) &&
            checked(vnor_fault_add(flash, faults->items[i], &(uint32_t){0})))
            return EXIT_FAILED;
    return 0;
}

static int load_values(vnor_flash *flash, const struct place *place, bool value) {
    vnor_fault_list *faults;
    if (checked(vnor_get_faults(flash, &faults)))
        return EXIT_FAILED;
    int result = 0;
    for (struct place part = *place; !result && part.start < place->end; part.start = part.end) {
        part.end = min_u64(place->end, part.start + LOAD_SIZE);
        result = count_bits(&part) && load_value(flash, &part, value, faults);
    }
    vnor_free(faults);
    return result;
}

static int force(const struct invocation *invocation, const struct place *place) {
    bool value = arg_number(invocation, "VALUE", 0);
    uint64_t forced = count_bits(place);
    if (load_values(invocation->flash, place, value))
        return EXIT_FAILED;
    /* This also brings back the unstable bits that were not chosen, which a load makes stable. */
    for (uint32_t at = place->start; at < place->end; at++)
        place->mask[at] &= ~place->bits;
    if (write_mask(invocation->flash, place))
        return EXIT_FAILED;
    json_t *result = chip_result(invocation);
    put_number(result, "bits", forced);
    put_number(result, "value", value);
    return print_result(invocation, result, "forced %s of %s to %d",
                        format_count(forced, "unstable bit").text,
                        vnor_flash_name(invocation->flash), value);
}

static int run_force(struct invocation *invocation) {
    return run_on_place(invocation, force);
}

const struct command unstable_force_command = {
    .name = "unstable force",
    .summary = "Make the unstable bits stable, as 0 or as 1",
    .details = "Without a place, it works on the whole chip. No other bit changes, and a weak "
               "block stays weak.",
    .example = "vnor unstable force boot 0 --block 4",
    .parameters = {PARAMETERS(CHIP_NAME,
                              {"VALUE", CHOICE, .help = "0 or 1", .words = WORDS("0", "1")}),
                   PLACE_PARAMETERS(false)},
    .run = run_force,
};
