/* vnor diff compares two chips, snapshots or exported files. It uses no bus cycle on any of them.
 */
#include "client/cli/data/difference.h"
#include "client/cli/framework/input_file.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/selection.h"
#include "client/cli/framework/session.h"

#include <unistd.h>

enum { CHUNK_SIZE = 256 << 10 };

/* One of the two things that are compared. A snapshot is opened as a scratch chip. */
struct side {
    const char *name;
    vnor_flash *flash;
    vnor_wear *wear;
    vnor_info *info;
};

struct comparison {
    struct side sides[2];
    struct difference cells, extended;
    /* These list the first side's blocks by what differs in them. */
    struct block_list changed, worn, reprotected, unstable;
};

static const vnor_copy_options scratch_copy = {sizeof scratch_copy, .scratch = true,
                                               .set_clock = true, .clock = VNOR_CLOCK_SKIP};

static int open_file(const struct invocation *invocation, struct side *side) {
    int fd;
    if (input_open(side->name, &fd))
        return EXIT_FAILED;
    int result =
        checked(vnor_import_file(invocation->client, NULL, fd, &scratch_copy, &side->flash));
    close(fd);
    if (result)
        cli_error_prefix("%s", side->name);
    return result;
}

static int open_side(struct invocation *invocation, struct side *side) {
    if (strchr(side->name, '/'))
        return open_file(invocation, side);
    const char *at = strchr(side->name, '@');
    struct short_string chip = short_printf("%.*s", (int)strcspn(side->name, "@"), side->name);
    if (at && !at[1])
        return usage_error("'%s' lacks the snapshot's name", side->name);
    if (session_open(invocation, at == side->name ? NULL : chip.text)) {
        if (access(side->name, F_OK) == 0)
            cli_error_append("; for the file of that name, write ./%s", side->name);
        return EXIT_FAILED;
    }
    side->flash = invocation->flash;
    return at ? checked(vnor_clone(invocation->flash, at + 1, NULL, &scratch_copy, &side->flash))
              : 0;
}

typedef vnor_status reading_fn(vnor_flash *flash, uint32_t offset, void *data, size_t size);

/* Adds the block to `list` if what `read` gives differs in it. */
static int compare_bytes(const struct comparison *comparison, const vnor_block *block,
                         reading_fn *read, struct difference *difference, struct block_list *list) {
    static uint8_t chunks[2][CHUNK_SIZE];
    uint64_t before = difference->count;
    for (uint32_t done = 0, size; done < block->size; done += size) {
        size = min_u64(block->size - done, CHUNK_SIZE);
        for (int i = 0; i < 2; i++)
            if (checked(read(comparison->sides[i].flash, block->offset + done, chunks[i], size)))
                return EXIT_FAILED;
        difference_add(difference, block->offset + done, chunks[0], chunks[1], size);
    }
    if (difference->count > before)
        list->items[list->count++] = block->index;
    return 0;
}

/* The second side may be of another part, so several of its blocks may lie where this one does. */
static void compare_states(struct comparison *comparison, const vnor_block *block) {
    const struct side *other = &comparison->sides[1];
    const vnor_part *part = vnor_flash_part(other->flash);
    uint32_t last = vnor_part_block_at(part, block->offset + block->size - 1);
    bool is_worn = false, is_reprotected = false;
    for (uint32_t i = vnor_part_block_at(part, block->offset); i <= last; i++) {
        is_worn |= block->erases != other->wear->blocks[i]->erases;
        is_reprotected |= block->is_protected != other->wear->blocks[i]->is_protected;
    }
    if (is_worn)
        comparison->worn.items[comparison->worn.count++] = block->index;
    if (is_reprotected)
        comparison->reprotected.items[comparison->reprotected.count++] = block->index;
}

/* Only the bus shows the Extended Block, so it is read from a copy. */
static int read_extended(const struct invocation *invocation, const struct side *side,
                         uint8_t *bytes, size_t size) {
    vnor_flash *copy;
    return checked(vnor_clone(side->flash, NULL, NULL, &scratch_copy, &copy)) ||
           checked(vnor_arm_cut(copy, &(vnor_cut)VNOR_CUT_INIT)) ||
           checked(vnor_extended_read(copy, 0, bytes, size)) ||
           checked(vnor_delete(invocation->client, vnor_flash_name(copy)));
}

static int compare_extended(const struct invocation *invocation, struct comparison *comparison) {
    const struct side *sides = comparison->sides;
    size_t size = min_u64(vnor_flash_part(sides[0].flash)->extended_size,
                          vnor_flash_part(sides[1].flash)->extended_size);
    if (!size)
        return 0;
    uint8_t *bytes = malloc(2 * size);
    if (!bytes)
        return out_of_memory();
    int result = read_extended(invocation, &sides[0], bytes, size) ||
                 read_extended(invocation, &sides[1], bytes + size, size);
    if (!result)
        difference_add(&comparison->extended, 0, bytes, bytes + size, size);
    free(bytes);
    return result;
}

static int compare(const struct invocation *invocation, struct comparison *comparison) {
    struct side *left = &comparison->sides[0], *right = &comparison->sides[1];
    const vnor_part *part = vnor_flash_part(left->flash), *other = vnor_flash_part(right->flash);
    if (part->size != other->size)
        return invalid_input("%s has %s and %s has %s, so they cannot be compared", left->name,
                             format_size(part->size).text, right->name,
                             format_size(other->size).text);
    for (struct side *side = left; side <= right; side++)
        if (checked(vnor_get_wear(side->flash, &side->wear)) ||
            checked(vnor_get_info(side->flash, &side->info)))
            return EXIT_FAILED;
    bool may_be_unstable = left->info->options->unstable || right->info->options->unstable;
    for (size_t i = 0; i < left->wear->block_count; i++) {
        const vnor_block *block = left->wear->blocks[i];
        if (compare_bytes(comparison, block, vnor_peek, &comparison->cells, &comparison->changed) ||
            (may_be_unstable && compare_bytes(comparison, block, vnor_get_unstable,
                                              &(struct difference){0}, &comparison->unstable)))
            return EXIT_FAILED;
        compare_states(comparison, block);
    }
    return compare_extended(invocation, comparison);
}

static bool data_differs(const struct comparison *comparison) {
    return comparison->cells.count || comparison->extended.count;
}

static json_t *comparison_json(const struct comparison *comparison) {
    json_t *json = json_object();
    put_text(json, "first", comparison->sides[0].name);
    put_text(json, "second", comparison->sides[1].name);
    put_flag(json, "same", !data_differs(comparison));
    put_difference(json, &comparison->cells);
    put_json(json, "blocks", blocks_json(&comparison->changed));
    put_json(json, "extended", put_difference(json_object(), &comparison->extended));
    put_json(json, "erases_differ", blocks_json(&comparison->worn));
    put_json(json, "protection_differs", blocks_json(&comparison->reprotected));
    put_json(json, "unstable_differs", blocks_json(&comparison->unstable));
    return json;
}

static void print_comparison(const struct comparison *comparison) {
    const struct difference *cells = &comparison->cells, *extended = &comparison->extended;
    print_line("%s and %s hold %s data", comparison->sides[0].name, comparison->sides[1].name,
               data_differs(comparison) ? "different" : "the same");
    const char *part = vnor_flash_part(comparison->sides[0].flash)->name,
               *other = vnor_flash_part(comparison->sides[1].flash)->name;
    if (strcmp(part, other) != 0)
        print_line("The parts differ: %s and %s. Blocks are numbered as in the first.", part,
                   other);
    if (cells->count)
        print_line("The data differs in %s: %s: %s", format_blocks(&comparison->changed).text,
                   format_difference(cells).text, format_ranges(cells).text);
    if (extended->count)
        print_line("The Extended Block differs in %s: %s", format_difference(extended).text,
                   format_ranges(extended).text);
    if (comparison->worn.count)
        print_line("The erase counts differ in %s", format_blocks(&comparison->worn).text);
    if (comparison->reprotected.count)
        print_line("The protection differs in %s", format_blocks(&comparison->reprotected).text);
    if (comparison->unstable.count)
        print_line("The unstable bits differ in %s", format_blocks(&comparison->unstable).text);
}

static int run_diff(struct invocation *invocation) {
    struct comparison comparison = {
        .sides = {{arg_text(invocation, "NAME")}, {arg_text(invocation, "OTHER")}}};
    int result = open_side(invocation, &comparison.sides[0]);
    if (!result)
        result = open_side(invocation, &comparison.sides[1]);
    if (!result)
        result = compare(invocation, &comparison);
    for (int i = 0; i < 2; i++) {
        vnor_free(comparison.sides[i].wear);
        vnor_free(comparison.sides[i].info);
    }
    if (result)
        return result;
    if (invocation->json)
        print_json(comparison_json(&comparison));
    else
        print_comparison(&comparison);
    return data_differs(&comparison) ? EXIT_FAILED : 0;
}

const struct command diff_command = {
    .name = "diff",
    .summary = "Compare two chips or snapshots",
    .details =
        "Each is CHIP, CHIP@SNAPSHOT, or the path of an exported snapshot, with a '/' in it. "
        "@SNAPSHOT is one of VNOR_CHIP's. The exit status is 1 if their data differs; erase "
        "counts, protection and unstable bits are only reported.",
    .example = "vnor diff boot boot@clean\nvnor diff boot ./bug.vnor",
    .parameters = {PARAMETERS(CHIP_NAME, {"OTHER", CHIP, .help = "what to compare it with"})},
    .needs = NEEDS_DAEMON,
    .run = run_diff,
};
