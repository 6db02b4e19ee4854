#include "client/cli/commands/blocks.h"

#include "client/cli/frame/output.h"

bool blocks_given(const struct call *call) {
    return arg_given(call, "block") || arg_given(call, "all");
}

int blocks_chosen(const struct call *call, struct block_list *out) {
    const vnor_part *part = vnor_flash_part(call->flash);
    out->count = 0;
    if (arg_given(call, "all"))
        return parse_blocks(phrase("0-%u", part->block_count - 1).text, part, out);
    const char *text;
    for (size_t i = 0; (text = arg_text_at(call, "block", i)); i++)
        if (parse_blocks(text, part, out))
            return EXIT_FAILED;
    return 0;
}

json_t *blocks_result(const struct call *call, const struct block_list *list) {
    json_t *result = chip_result(call);
    json_t *numbers = put_json(result, "blocks", json_array());
    for (size_t i = 0; i < list->count; i++)
        json_array_append_new(numbers, json_integer(list->items[i]));
    return result;
}
