/* vnor mark and marks. */
#include "client/cli/framework/output.h"

static int run_mark(struct invocation *invocation) {
    const char *text = arg_text(invocation, "TEXT");
    if (checked(vnor_mark(invocation->flash, text)))
        return EXIT_FAILED;
    json_t *result = chip_result(invocation);
    put_text(result, "mark", text);
    return print_result(invocation, result, "marked %s: %s", vnor_flash_name(invocation->flash),
                        text);
}

const struct command mark_command = {
    .name = "mark",
    .summary = "Note what a workload has been promised so far",
    .details = "After a power cut, a sweep's check gets the marks that were made before the cut.",
    .example = "vnor mark boot 'file 12 synced'",
    .parameters = {PARAMETERS(CHIP_NAME, {"TEXT", TEXT, .help = "one line of UTF-8"})},
    .needs = NEEDS_CHIP,
    .run = run_mark,
};

static int print_marks(const struct invocation *invocation, const vnor_mark_list *marks) {
    if (invocation->json) {
        json_t *result = chip_result(invocation), *items = put_json(result, "marks", json_array());
        for (size_t i = 0; i < marks->count; i++)
            json_array_append_new(items, json_text(marks->items[i]));
        return print_json(result);
    }
    for (size_t i = 0; i < marks->count; i++)
        print_line("%s", marks->items[i]);
    return 0;
}

static int run_marks(struct invocation *invocation) {
    vnor_mark_list *marks;
    if (checked(vnor_get_marks(invocation->flash, &marks)))
        return EXIT_FAILED;
    int result = arg_given(invocation, "clear") && checked(vnor_clear_marks(invocation->flash));
    if (!result)
        print_marks(invocation, marks);
    vnor_free(marks);
    return result;
}

const struct command marks_command = {
    .name = "marks",
    .summary = "Print a chip's marks, oldest first, one on each line",
    .example = "vnor marks boot | tail -n 1",
    .parameters = {PARAMETERS(CHIP_NAME, {"clear", FLAG, .help = "then forget all marks"})},
    .needs = NEEDS_CHIP,
    .run = run_marks,
};
