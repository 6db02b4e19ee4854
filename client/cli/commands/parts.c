/* vnor parts. It needs no daemon. */
#include "client/cli/framework/output.h"
#include "client/cli/framework/values.h"

static const char *bank_name(const vnor_part *part, uint32_t block) {
    return vnor_part_bank(part, block) ? "B" : "A";
}

static json_t *block_json(const vnor_part *part, uint32_t index) {
    json_t *json = json_object();
    put_number(json, "index", index);
    put_number(json, "offset", vnor_part_block(part, index).offset);
    put_number(json, "size", vnor_part_block(part, index).size);
    put_number(json, "bank", vnor_part_bank(part, index));
    put_number(json, "group", vnor_part_group(part, index));
    return json;
}

static json_t *part_json(const vnor_part *part) {
    json_t *json = json_object();
    put_text(json, "name", part->name);
    put_number(json, "size", part->size);
    put_number(json, "max_width", part->max_width);
    put_number(json, "maker", part->maker);
    put_number(json, "device", part->device);
    put_number(json, "supply_mv", part->supply_mv);
    put_flag(json, "has_cfi", part->has_cfi);
    put_number(json, "block_count", part->block_count);
    put_number(json, "bank_count", part->bank_count);
    put_number(json, "extended_size", part->extended_size);
    put_number(json, "program_ns", part->program_ns);
    put_number(json, "program_max_ns", part->program_max_ns);
    put_number(json, "block_erase_ns", part->block_erase_ns);
    put_number(json, "block_erase_max_ns", part->block_erase_max_ns);
    put_number(json, "chip_erase_ns", part->chip_erase_ns);
    put_number(json, "chip_erase_max_ns", part->chip_erase_max_ns);
    json_t *grades = put_json(json, "grades_ns", json_array());
    for (const uint16_t *grade = part->grades_ns; *grade; grade++)
        json_array_append_new(grades, json_integer(*grade));
    json_t *blocks = put_json(json, "blocks", json_array());
    for (uint32_t i = 0; i < part->block_count; i++)
        json_array_append_new(blocks, block_json(part, i));
    return json;
}

static const char *widths(const vnor_part *part) {
    return part->max_width == 16 ? "x8, x16" : "x8";
}

static struct short_string grades(const vnor_part *part) {
    struct short_string all = short_printf("%u", part->grades_ns[0]);
    for (const uint16_t *grade = part->grades_ns + 1; *grade; grade++)
        all = short_printf("%s, %u", all.text, *grade);
    return short_printf("%s ns", all.text);
}

static int list_parts(const struct invocation *invocation) {
    const vnor_part *part;
    if (invocation->json) {
        json_t *parts = json_array();
        for (size_t i = 0; (part = vnor_part_at(i)); i++)
            json_array_append_new(parts, part_json(part));
        return print_json(json_pack("{s:o}", "parts", parts));
    }
    struct table table = {"lrrlrll"};
    table_row(&table, "Part\tSize\tBlocks\tWidths\tSupply\tSignature\tSpeed grades");
    for (size_t i = 0; (part = vnor_part_at(i)); i++)
        table_row(&table, "%s\t%s\t%u\t%s\t%.1f V\t%02X:%02X\t%s", part->name,
                  format_size(part->size).text, part->block_count, widths(part),
                  part->supply_mv / 1000.0, part->maker, part->device, grades(part).text);
    return table_print(&table);
}

static void time_row(struct table *table, const char *what, uint64_t typical_ns, uint64_t max_ns) {
    table_row(table, "%s\t%s, at most %s", what, format_duration((double)typical_ns).text,
              format_duration((double)max_ns).text);
}

static int describe_part(const vnor_part *part) {
    struct table summary = {"ll"}, blocks = {"rlrlr"};
    table_row(&summary, "Part\t%s", part->name);
    table_row(&summary, "Size\t%s, %s", format_size(part->size).text, widths(part));
    table_row(&summary, "Supply\t%.1f V", part->supply_mv / 1000.0);
    table_row(&summary, "Signature\t%02X:%02X%s", part->maker, part->device,
              part->has_cfi ? ", and CFI" : "");
    table_row(&summary, "Speed grades\t%s", grades(part).text);
    time_row(&summary, "Program", part->program_ns, part->program_max_ns);
    time_row(&summary, "Block Erase", part->block_erase_ns, part->block_erase_max_ns);
    time_row(&summary, "Chip Erase", part->chip_erase_ns, part->chip_erase_max_ns);
    if (part->extended_size)
        table_row(&summary, "Extended Block\t%s", format_size(part->extended_size).text);
    table_print(&summary);

    bool banked = part->bank_count > 1;
    table_row(&blocks, "Block\tOffset\tSize%s", banked ? "\tBank\tGroup" : "");
    for (uint32_t i = 0; i < part->block_count; i++) {
        vnor_extent extent = vnor_part_block(part, i);
        table_row(&blocks, "%u\t0x%06X\t%s%s", i, extent.offset, format_size(extent.size).text,
                  banked
                      ? short_printf("\t%s\t%u", bank_name(part, i), vnor_part_group(part, i)).text
                      : "");
    }
    putchar('\n');
    return table_print(&blocks);
}

static int run_parts(struct invocation *invocation) {
    const vnor_part *part;
    if (!arg_given(invocation, "PART"))
        return list_parts(invocation);
    if (parse_part(arg_text(invocation, "PART"), &part))
        return EXIT_FAILED;
    return invocation->json ? print_json(part_json(part)) : describe_part(part);
}

const struct command parts_command = {
    .name = "parts",
    .summary = "List the parts, or show one's times and block map",
    .example = "vnor parts M29F800DB",
    .parameters = {PARAMETERS(
        {"PART", PART, .help = "a name or an ordering code, in any case", .optional = true})},
    .run = run_parts,
};
