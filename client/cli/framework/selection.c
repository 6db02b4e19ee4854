#include "client/cli/framework/selection.h"

#include "client/cli/framework/output.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool take_block(const char **text, uint64_t *block) {
    *text += strspn(*text, " ");
    size_t length = strcspn(*text, ",- ");
    struct short_string number = short_printf("%.*s", (int)length, *text);
    *text += length + strspn(*text + length, " ");
    return length < sizeof number.text && !parse_number(number.text, block);
}

static void add_block(struct block_list *list, uint32_t block) {
    size_t at = list->count;
    while (at && list->items[at - 1] > block)
        at--;
    if (at && list->items[at - 1] == block)
        return;
    memmove(&list->items[at + 1], &list->items[at], (list->count++ - at) * sizeof block);
    list->items[at] = block;
}

int parse_blocks(const char *text, const vnor_part *part, struct block_list *list) {
    for (const char *at = text;; at++) {
        uint64_t first = 0;
        bool good = take_block(&at, &first);
        uint64_t last = first;
        if (good && *at == '-') {
            at++;
            good = take_block(&at, &last);
        }
        if (!good || (*at && *at != ','))
            return usage_error("'%s' is not a list of blocks such as 0,3-5", text);
        if (last < first)
            return usage_error("the range %" PRIu64 "-%" PRIu64 " runs backwards", first, last);
        if (part && last >= part->block_count)
            return failure(VNOR_E_RANGE, "%s has no block %" PRIu64 ": its blocks are 0 to %u",
                           part->name, last, part->block_count - 1);
        for (uint64_t block = first; part && block <= last; block++)
            add_block(list, (uint32_t)block);
        if (!*at)
            return 0;
    }
}

struct short_string format_blocks(const struct block_list *list) {
    if (list->count == 0)
        return short_printf("no blocks");
    enum { LONGEST = 120 }; /* This leaves room for the sentence around the list. */
    struct short_string all = short_printf(list->count == 1 ? "block" : "blocks");
    for (size_t first = 0, last = 0; first < list->count; first = ++last) {
        if (strlen(all.text) > LONGEST)
            return short_printf("%s and %zu more", all.text, list->count - first);
        while (last + 1 < list->count && list->items[last + 1] == list->items[last] + 1)
            last++;
        all = short_printf("%s%c%u", all.text, first ? ',' : ' ', list->items[first]);
        if (last > first)
            all = short_printf("%s-%u", all.text, list->items[last]);
    }
    return all;
}

bool blocks_given(const struct invocation *invocation) {
    return arg_given(invocation, "block") || arg_given(invocation, "all");
}

int blocks_chosen(const struct invocation *invocation, struct block_list *out) {
    const vnor_part *part = vnor_flash_part(invocation->flash);
    out->count = 0;
    if (arg_given(invocation, "all"))
        return parse_blocks(short_printf("0-%u", part->block_count - 1).text, part, out);
    const char *text;
    for (size_t i = 0; (text = arg_text_at(invocation, "block", i)); i++)
        if (parse_blocks(text, part, out))
            return EXIT_FAILED;
    return 0;
}

json_t *blocks_json(const struct block_list *list) {
    json_t *numbers = json_array();
    for (size_t i = 0; i < list->count; i++)
        json_array_append_new(numbers, json_integer(list->items[i]));
    return numbers;
}

json_t *blocks_result(const struct invocation *invocation, const struct block_list *list) {
    json_t *result = chip_result(invocation);
    put_json(result, "blocks", blocks_json(list));
    return result;
}

int option_area(const struct invocation *invocation, struct area *out) {
    const vnor_part *part = vnor_flash_part(invocation->flash);
    out->is_extended = arg_given(invocation, "extended");
    out->size = out->is_extended ? part->extended_size : part->size;
    snprintf(out->name, sizeof out->name, "%s%s", out->is_extended ? "the Extended Block of " : "",
             vnor_flash_name(invocation->flash));
    return out->size ? 0 : failure(VNOR_E_UNSUPPORTED, "%s has no Extended Block", part->name);
}

vnor_status area_read(vnor_flash *flash, const struct area *area, bool peeks, uint32_t offset,
                      void *bytes, size_t size) {
    if (area->is_extended)
        return vnor_extended_read(flash, offset, bytes, size);
    return (peeks ? vnor_peek : vnor_read)(flash, offset, bytes, size);
}

const struct parameter reading_parameters[] = {
    {"offset", NUMBER, "N", "where to begin"},
    {"length", NUMBER, "N", "how many bytes (default: to the end)"},
    {"extended", FLAG, .help = "the Extended Block, not the array", .group = 1},
    {"peek", FLAG, .help = "look at the cells, with no bus cycle", .group = 1},
    {0},
};

int range_chosen(const struct invocation *invocation, const struct area *area, const char *verb,
                 vnor_extent *out) {
    uint64_t offset = arg_number(invocation, "offset", 0);
    uint64_t room = offset < area->size ? area->size - offset : 0;
    uint64_t size = arg_number(invocation, "length", room ? room : 1);
    if (size > room || offset > area->size)
        return failure(VNOR_E_RANGE, "cannot %s %s at 0x%" PRIX64 ": past the end of %s (%s)", verb,
                       format_size(size).text, offset, area->name, format_size(area->size).text);
    *out = (vnor_extent){offset, size};
    return 0;
}
