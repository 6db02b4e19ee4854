/* vnor identify, erase, protect and unprotect, which run libvnor's high-level operations. */
#include "client/cli/framework/output.h"
#include "client/cli/framework/process.h"
#include "client/cli/framework/selection.h"

#include <inttypes.h>

static int run_identify(struct invocation *invocation) {
    vnor_identity *identity;
    if (checked(vnor_identify(invocation->flash, &identity)))
        return EXIT_FAILED;
    struct short_string code = short_printf("%016" PRIX64, identity->security_code);
    json_t *result = chip_result(invocation);
    put_number(result, "maker", identity->maker);
    put_number(result, "device", identity->device);
    put_number(result, "device_2", identity->device_2);
    put_number(result, "device_3", identity->device_3);
    put_flag(result, "has_cfi", identity->has_cfi);
    put_flag(result, "factory_locked", identity->factory_locked);
    put_text(result, "security_code", identity->has_cfi ? code.text : NULL);
    print_result(
        invocation, result, "maker %02X, device %02X%s, %s%s", identity->maker, identity->device,
        identity->device_2 || identity->device_3
            ? short_printf(":%02X:%02X", identity->device_2, identity->device_3).text
            : "",
        identity->has_cfi ? short_printf("CFI, security code %s", code.text).text : "no CFI",
        identity->factory_locked ? ", factory-locked" : "");
    vnor_free(identity);
    return 0;
}

const struct command identify_command = {
    .name = "identify",
    .summary = "Read a chip's signature with Auto Select and CFI",
    .example = "vnor identify boot",
    .parameters = {PARAMETERS(CHIP_NAME)},
    .needs = NEEDS_CHIP,
    .run = run_identify,
};

static int print_done(const struct invocation *invocation, const char *verb,
                      const struct block_list *blocks) {
    return print_result(invocation, blocks_result(invocation, blocks), "%s %s of %s", verb,
                        format_blocks(blocks).text, vnor_flash_name(invocation->flash));
}

/* Lists the blocks of a range. Unless --whole-blocks is given, it must cover them exactly. */
static int blocks_in_range(const struct invocation *invocation, struct block_list *out) {
    const vnor_part *part = vnor_flash_part(invocation->flash);
    struct area area;
    vnor_extent range;
    if (!arg_given(invocation, "length"))
        return usage_error("--offset needs --length");
    if (option_area(invocation, &area) || range_chosen(invocation, &area, "erase", &range))
        return EXIT_FAILED;
    uint32_t first = vnor_part_block_at(part, range.offset),
             last = vnor_part_block_at(part, range.offset + range.size - 1);
    out->count = 0;
    for (uint32_t block = first; block <= last; block++)
        out->items[out->count++] = block;
    uint32_t start = vnor_part_block(part, first).offset,
             end = vnor_part_block(part, last).offset + vnor_part_block(part, last).size;
    if (end - start == range.size || arg_given(invocation, "whole-blocks"))
        return 0;
    return invalid_input("0x%X-0x%X is only a part of %s of %s (0x%X-0x%X), and a chip erases "
                         "whole blocks; --whole-blocks erases the rest too",
                         range.offset, range.offset + range.size - 1, format_blocks(out).text,
                         area.name, start, end - 1);
}

static int run_erase(struct invocation *invocation) {
    struct block_list blocks;
    bool has_range = arg_given(invocation, "offset");
    if (!has_range && (arg_given(invocation, "length") || arg_given(invocation, "whole-blocks")))
        return usage_error("--length and --whole-blocks go with --offset");
    int result = (has_range ? blocks_in_range : blocks_chosen)(invocation, &blocks);
    if (result)
        return result;
    say_if_interrupted(
        "if the erase has begun, it goes on until it ends, and %s is busy until then "
        "(see 'vnor info' and 'vnor blank')",
        vnor_flash_name(invocation->flash));
    if (checked(arg_given(invocation, "all")
                    ? vnor_erase_chip(invocation->flash)
                    : vnor_erase(invocation->flash, blocks.items, blocks.count)))
        return EXIT_FAILED;
    return print_done(invocation, "erased", &blocks);
}

const struct command erase_command = {
    .name = "erase",
    .summary = "Erase blocks, a range of them, or the whole chip",
    .details = "--all is the Chip Erase command. Nothing is erased if a block is protected.",
    .example = "vnor erase boot --block 0,3-5\nvnor erase boot --offset 0x10000 --length 128K",
    .parameters = {PARAMETERS(
        CHIP_NAME, BLOCK_OPTIONS(true),
        {"offset", NUMBER, "N", "the blocks from this byte on", .required = true,
         .group = BLOCK_GROUP},
        {"length", NUMBER, "N", "how many bytes", .min = 1},
        {"whole-blocks", FLAG, .help = "also erase blocks that the range covers only in part"})},
    .needs = NEEDS_CHIP,
    .run = run_erase,
};

/* Lists all the blocks that share a protection group with a chosen block. */
static void whole_groups(const vnor_part *part, const struct block_list *chosen,
                         struct block_list *out) {
    bool is_chosen[MAX_BLOCKS] = {false}; /* The index is a group. */
    for (size_t i = 0; i < chosen->count; i++)
        is_chosen[vnor_part_group(part, chosen->items[i])] = true;
    out->count = 0;
    for (uint32_t block = 0; block < part->block_count; block++)
        if (is_chosen[vnor_part_group(part, block)])
            out->items[out->count++] = block;
}

static int change_protection(struct invocation *invocation, bool protect) {
    struct block_list chosen, changed;
    if (blocks_chosen(invocation, &chosen))
        return EXIT_FAILED;
    vnor_status status;
    if (arg_given(invocation, "instant"))
        status = vnor_set_protection(invocation->flash, chosen.items, chosen.count, protect);
    else if (protect)
        status = vnor_protect(invocation->flash, chosen.items, chosen.count);
    else
        status = vnor_unprotect(invocation->flash, chosen.items, chosen.count);
    if (checked(status))
        return EXIT_FAILED;
    whole_groups(vnor_flash_part(invocation->flash), &chosen, &changed);
    return print_done(invocation, protect ? "protected" : "unprotected", &changed);
}

static int run_protect(struct invocation *invocation) {
    if (!arg_given(invocation, "extended"))
        return change_protection(invocation, true);
    if (arg_given(invocation, "instant"))
        return usage_error("--instant goes with --block or --all");
    if (checked(vnor_extended_lock(invocation->flash)))
        return EXIT_FAILED;
    json_t *result = chip_result(invocation);
    put_flag(result, "extended_locked", true);
    return print_result(invocation, result, "locked the Extended Block of %s for good",
                        vnor_flash_name(invocation->flash));
}

static int run_unprotect(struct invocation *invocation) {
    return change_protection(invocation, false);
}

static const struct parameter instant[] = {
    {"instant", FLAG, .help = "as the harness: with no bus cycle, and even without power"},
    {0},
};

const struct command protect_command = {
    .name = "protect",
    .summary = "Protect blocks from program and erase",
    .details = "Where blocks are protected in groups, this takes their whole groups.",
    .example = "vnor protect boot --block 0-3",
    .parameters = {PARAMETERS(CHIP_NAME, BLOCK_OPTIONS(true),
                              {"extended", FLAG,
                               .help = "lock the Extended Block; this cannot be undone",
                               .required = true, .group = BLOCK_GROUP}),
                   instant},
    .needs = NEEDS_CHIP,
    .run = run_protect,
};

const struct command unprotect_command = {
    .name = "unprotect",
    .summary = "Lift the protection of blocks",
    .details = "This takes the blocks' whole groups. The other groups stay as they are.",
    .example = "vnor unprotect boot --all",
    .parameters = {PARAMETERS(CHIP_NAME, BLOCK_OPTIONS(true)), instant},
    .needs = NEEDS_CHIP,
    .run = run_unprotect,
};
