/* vnor fault add, list and clear. */
#include "client/cli/commands/fault.h"

#include "client/cli/framework/output.h"
#include "client/cli/framework/parse.h"
#include "client/cli/framework/selection.h"
#include "client/cli/framework/session.h"
#include "client/cli/framework/values.h"

#include <string.h>

static const char *kind_at(size_t index) {
    return vnor_fault_name((vnor_fault_kind)(VNOR_FAULT_STUCK_0 + index));
}

static bool is_bit_fault(const vnor_fault *fault) {
    return fault->kind <= VNOR_FAULT_FLIP;
}

static const char *kind_name(const vnor_fault *fault) {
    return vnor_fault_name(fault->kind) ? vnor_fault_name(fault->kind) : "unknown";
}

static struct short_string format_location(const vnor_fault *fault) {
    if (is_bit_fault(fault))
        return short_printf("bit %u at 0x%X", fault->bit, fault->offset);
    return short_printf("%s at 0x%X", format_size(fault->size).text, fault->offset);
}

static json_t *put_fault(json_t *json, const vnor_fault *fault) {
    put_number(json, "id", fault->id);
    put_text(json, "kind", kind_name(fault));
    put_number(json, "offset", fault->offset);
    put_number(json, "size", fault->size);
    put_json(json, "bit", is_bit_fault(fault) ? json_integer(fault->bit) : NULL);
    return json;
}

struct short_string format_fault(const vnor_fault *fault) {
    return short_printf("%s, %s", kind_name(fault), format_location(fault).text);
}

json_t *faults_json(const vnor_fault_list *faults) {
    json_t *items = json_array();
    for (size_t i = 0; i < faults->count; i++)
        json_array_append_new(items, put_fault(json_object(), faults->items[i]));
    return items;
}

static int check_location(const struct invocation *invocation, const vnor_fault *fault) {
    if (is_bit_fault(fault) && !(arg_given(invocation, "offset") && arg_given(invocation, "bit")))
        return usage_error("a %s fault needs --offset and --bit", kind_name(fault));
    if (!is_bit_fault(fault) && arg_given(invocation, "bit"))
        return usage_error("--bit goes with stuck-0, stuck-1 and flip");
    if (arg_given(invocation, "length") &&
        (is_bit_fault(fault) || !arg_given(invocation, "offset")))
        return usage_error("--length goes with the --offset of a program, erase or hang fault");
    return 0;
}

int place_chosen(const struct invocation *invocation, vnor_extent *out) {
    const vnor_part *part = vnor_flash_part(invocation->flash);
    *out = (vnor_extent){arg_number(invocation, "offset", 0), arg_number(invocation, "length", 1)};
    if (!arg_given(invocation, "offset"))
        out->size = part->size;
    if (!arg_given(invocation, "block"))
        return 0;
    struct block_list blocks = {0};
    if (parse_blocks(arg_text(invocation, "block"), part, &blocks))
        return EXIT_FAILED;
    *out = vnor_part_block(part, blocks.items[0]);
    return 0;
}

/* Fills in all of a fault but its place, which needs the chip. */
static int describe_fault(const struct invocation *invocation, vnor_fault *fault) {
    *fault = (vnor_fault)VNOR_FAULT_INIT;
    fault->kind = VNOR_FAULT_STUCK_0 + arg_number(invocation, "KIND", 0);
    fault->bit = arg_number(invocation, "bit", 0);
    return check_location(invocation, fault);
}

static int add_fault(const struct invocation *invocation, vnor_fault *fault) {
    vnor_extent extent;
    if (place_chosen(invocation, &extent))
        return EXIT_FAILED;
    fault->offset = extent.offset;
    fault->size = extent.size;
    return checked(vnor_fault_add(invocation->flash, fault, &fault->id));
}

int fault_add_from_text(vnor_flash *flash, const char *text) {
    enum { MAX_WORDS = 16 };
    struct short_string line = short_printf("fault add %s %s", vnor_flash_name(flash), text);
    char *words[MAX_WORDS + 1] = {0}, *rest = NULL;
    int count = 0;
    while ((words[count] = strtok_r(count ? NULL : line.text, " \t", &rest)))
        if (++count > MAX_WORDS || strlen(text) > sizeof line.text / 2)
            return usage_error("no fault takes so many words");
    struct invocation invocation;
    vnor_fault fault;
    int result = invocation_parse(&invocation, count, words);
    invocation.flash = flash;
    if (!result && (arg_given(&invocation, "help") || arg_given(&invocation, "version")))
        result = usage_error("see 'vnor fault add --help' for the words");
    if (!result)
        result = describe_fault(&invocation, &fault);
    if (!result)
        result = add_fault(&invocation, &fault);
    invocation_free(&invocation);
    return result;
}

static int run_add(struct invocation *invocation) {
    vnor_fault fault;
    if (describe_fault(invocation, &fault))
        return EXIT_USAGE;
    if (session_open(invocation, arg_text(invocation, "NAME")) || add_fault(invocation, &fault))
        return EXIT_FAILED;
    return print_result(invocation, put_fault(chip_result(invocation), &fault),
                        "added fault %u to %s: %s", fault.id, vnor_flash_name(invocation->flash),
                        format_fault(&fault).text);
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

static int print_faults(const struct invocation *invocation, const vnor_fault_list *faults) {
    if (invocation->json) {
        json_t *result = chip_result(invocation);
        put_json(result, "faults", faults_json(faults));
        return print_json(result);
    }
    struct table table = {"rll"};
    if (faults->count)
        table_row(&table, "Id\tKind\tPlace");
    else
        notice("%s has no faults", vnor_flash_name(invocation->flash));
    for (size_t i = 0; i < faults->count; i++) {
        const vnor_fault *fault = faults->items[i];
        table_row(&table, "%u\t%s\t%s", fault->id, kind_name(fault), format_location(fault).text);
    }
    return table_print(&table);
}

static int run_list(struct invocation *invocation) {
    vnor_fault_list *faults;
    if (checked(vnor_get_faults(invocation->flash, &faults)))
        return EXIT_FAILED;
    print_faults(invocation, faults);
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

static int run_clear(struct invocation *invocation) {
    uint32_t id = arg_number(invocation, "ID", 0);
    if (checked(vnor_fault_clear(invocation->flash, id)))
        return EXIT_FAILED;
    json_t *result = chip_result(invocation);
    put_json(result, "id", id ? json_integer(id) : NULL);
    return print_result(invocation, result, "cleared %s of %s",
                        id ? short_printf("fault %u", id).text : "all faults",
                        vnor_flash_name(invocation->flash));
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
