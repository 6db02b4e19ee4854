/* vnor fault add, list and clear. */
#include "client/cli/frame/output.h"
#include "client/cli/frame/session.h"
#include "client/cli/frame/table.h"
#include "client/cli/frame/values.h"

static const char *kind_at(size_t index) {
    return vnor_fault_name((vnor_fault_kind)(VNOR_FAULT_STUCK_0 + index));
}

static bool is_of_a_bit(const vnor_fault *fault) {
    return fault->kind <= VNOR_FAULT_FLIP;
}

static const char *kind_name(const vnor_fault *fault) {
    return vnor_fault_name(fault->kind) ? vnor_fault_name(fault->kind) : "unknown";
}

static struct phrase place(const vnor_fault *fault) {
    if (is_of_a_bit(fault))
        return phrase("bit %u at 0x%X", fault->bit, fault->offset);
    return phrase("%s at 0x%X", format_size(fault->size).text, fault->offset);
}

static json_t *put_fault(json_t *json, const vnor_fault *fault) {
    put_number(json, "id", fault->id);
    put_text(json, "kind", kind_name(fault));
    put_number(json, "offset", fault->offset);
    put_number(json, "size", fault->size);
    put_json(json, "bit", is_of_a_bit(fault) ? json_integer(fault->bit) : NULL);
    return json;
}

static int check_place(const struct call *call, const vnor_fault *fault) {
    if (is_of_a_bit(fault) && !(arg_given(call, "offset") && arg_given(call, "bit")))
        return misuse("a %s fault needs --offset and --bit", kind_name(fault));
    if (!is_of_a_bit(fault) && arg_given(call, "bit"))
        return misuse("--bit goes with stuck-0, stuck-1 and flip");
    if (arg_given(call, "length") && (is_of_a_bit(fault) || !arg_given(call, "offset")))
        return misuse("--length goes with the --offset of a program, erase or hang fault");
    return 0;
}

static int extent_of(const struct call *call, vnor_extent *out) {
    const vnor_part *part = vnor_flash_part(call->flash);
    *out = (vnor_extent){arg_number(call, "offset", 0), arg_number(call, "length", 1)};
    if (arg_given(call, "all"))
        out->size = part->size;
    if (!arg_given(call, "block"))
        return 0;
    struct block_list blocks = {0};
    if (parse_blocks(arg_text(call, "block"), part, &blocks))
        return EXIT_FAILED;
    *out = vnor_part_block(part, blocks.items[0]);
    return 0;
}

static int run_add(struct call *call) {
    vnor_fault fault = VNOR_FAULT_INIT;
    fault.kind = VNOR_FAULT_STUCK_0 + arg_number(call, "KIND", 0);
    fault.bit = arg_number(call, "bit", 0);
    if (check_place(call, &fault))
        return EXIT_USAGE;
    vnor_extent extent;
    if (session_open(call, arg_text(call, "NAME")) || extent_of(call, &extent))
        return EXIT_FAILED;
    fault.offset = extent.offset;
    fault.size = extent.size;
    if (checked(vnor_fault_add(call->flash, &fault, &fault.id)))
        return EXIT_FAILED;
    return print_result(call, put_fault(chip_result(call), &fault), "added fault %u to %s: %s, %s",
                        fault.id, vnor_flash_name(call->flash), kind_name(&fault),
                        place(&fault).text);
}

const struct command fault_add_command = {
    .name = "fault add",
    .summary = "Add a stuck or flipped bit, or a failing operation",
    .details = "stuck-0 and stuck-1 hold a bit, and flip inverts one now. program and erase make "
               "those operations fail with DQ5; hang makes them never finish.",
    .example = "vnor fault add boot stuck-1 --offset 0x4000 --bit 3\n"
               "vnor fault add boot erase --block 4",
    .parameters = {PARAMETERS(
        CHIP_NAME,
        {"KIND", CHOICE, .help = "stuck-0, stuck-1, flip, program, erase or hang",
         .word_at = kind_at},
        {"offset", NUMBER, "N", "at this byte", .required = true, .group = 1, .max = UINT32_MAX},
        {"bit", NUMBER, "N", "this bit of it, 0 to 7", .max = 7},
        {"length", NUMBER, "N", "in this many bytes (default: 1)", .min = 1, .max = UINT32_MAX},
        {"block", NUMBER, "N", "in this block", .required = true, .group = 1},
        {"all", FLAG, .help = "in the whole chip", .required = true, .group = 1})},
    .run = run_add,
};

static int print_faults(const struct call *call, const vnor_fault_list *faults) {
    if (call->json) {
        json_t *result = chip_result(call), *items = put_json(result, "faults", json_array());
        for (size_t i = 0; i < faults->count; i++)
            json_array_append_new(items, put_fault(json_object(), faults->items[i]));
        return print_json(result);
    }
    struct table table = {"rll"};
    if (faults->count)
        table_row(&table, "Id\tKind\tPlace");
    else
        notice("%s has no faults", vnor_flash_name(call->flash));
    for (size_t i = 0; i < faults->count; i++) {
        const vnor_fault *fault = faults->items[i];
        table_row(&table, "%u\t%s\t%s", fault->id, kind_name(fault), place(fault).text);
    }
    return table_print(&table);
}

static int run_list(struct call *call) {
    vnor_fault_list *faults;
    if (checked(vnor_get_faults(call->flash, &faults)))
        return EXIT_FAILED;
    print_faults(call, faults);
    vnor_free(faults);
    return 0;
}

const struct command fault_list_command = {
    .name = "fault list",
    .summary = "List a chip's faults",
    .example = "vnor fault list boot",
    .parameters = {PARAMETERS(CHIP_NAME)},
    .needs = NEEDS_CHIP,
    .run = run_list,
};

static int run_clear(struct call *call) {
    uint32_t id = arg_number(call, "ID", 0);
    if (checked(vnor_fault_clear(call->flash, id)))
        return EXIT_FAILED;
    json_t *result = chip_result(call);
    put_json(result, "id", id ? json_integer(id) : NULL);
    return print_result(call, result, "cleared %s of %s",
                        id ? phrase("fault %u", id).text : "all faults",
                        vnor_flash_name(call->flash));
}

const struct command fault_clear_command = {
    .name = "fault clear",
    .summary = "Clear one fault, or all",
    .example = "vnor fault clear boot 2",
    .parameters = {PARAMETERS(CHIP_NAME, {"ID", NUMBER, .help = "the fault (default: all)",
                                          .optional = true, .min = 1, .max = UINT32_MAX})},
    .needs = NEEDS_CHIP,
    .run = run_clear,
};
