/* vnor wear and age. */
#include "client/cli/reports/wear.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/output_file.h"
#include "client/cli/framework/selection.h"
#include "client/cli/framework/session.h"

enum { MAX_YEARS = 1000 };

static int write_page(const struct wear_report *report, const char *path) {
    struct output_file page;
    if (output_open(&page, path))
        return EXIT_FAILED;
    wear_write_html(report, page.stream);
    return output_commit(&page);
}

static int print_wear(const struct invocation *invocation, const struct wear_report *report) {
    const char *page = arg_text(invocation, "html");
    if (page && write_page(report, page))
        return EXIT_FAILED;
    if (page && is_standard_stream(page))
        return 0;
    if (invocation->json)
        return print_json(wear_json(report));
    if (arg_given(invocation, "csv"))
        wear_print_csv(report);
    else if (!page)
        wear_print_table(report);
    else if (!is_standard_output(page))
        print_line("wrote the wear of %s to %s", report->name, page);
    return 0;
}

static int run_wear(struct invocation *invocation) {
    if (invocation->json && arg_given(invocation, "csv"))
        return usage_error("--csv and --json cannot be used together");
    struct block_list blocks;
    vnor_wear *wear;
    if (session_open(invocation, arg_text(invocation, "NAME")) ||
        blocks_chosen(invocation, &blocks) || checked(vnor_get_wear(invocation->flash, &wear)))
        return EXIT_FAILED;
    struct wear_report report;
    wear_report_of(invocation->flash, wear, &blocks, arg_number(invocation, "represents", 0),
                   &report);
    int result = print_wear(invocation, &report);
    vnor_free(wear);
    return result;
}

const struct command wear_command = {
    .name = "wear",
    .summary = "Show each block's erases, and the life left",
    .details = "The life left is the time until the most worn block reaches its rating. Without "
               "--represents it is device time, which leaves out a real product's pauses.",
    .example = "vnor wear boot --block 4-18 --represents 1d\nvnor wear boot --html wear.html",
    .parameters = {PARAMETERS(
        CHIP_NAME, {"block", BLOCKS, "LIST", "only these blocks, such as 4-18"},
        {"represents", DURATION, "DURATION",
         "the wear so far stands for this much use, such as 1d or 2y", .min = 1},
        {"csv", FLAG, .help = "print the blocks as CSV"},
        {"html", PATH, "FILE", "write one page with a heat map and wear over time"})},
    .run = run_wear,
};

static int check_age(const struct invocation *invocation) {
    bool erases = arg_given(invocation, "erases");
    if (!erases && !arg_given(invocation, "years"))
        return usage_error("age needs --erases or --years");
    if (erases && !blocks_given(invocation))
        return usage_error("--erases needs --block or --all");
    if (!erases && arg_given(invocation, "block"))
        return usage_error("years pass for the whole chip: --block goes with --erases");
    if (arg_real(invocation, "years", 0) > MAX_YEARS)
        return usage_error("--years: the most is %d", MAX_YEARS);
    return 0;
}

static int run_age(struct invocation *invocation) {
    if (check_age(invocation))
        return EXIT_USAGE;
    bool sets = arg_given(invocation, "erases"), ages = arg_given(invocation, "years");
    uint64_t erases = arg_number(invocation, "erases", 0), leaked_bits = 0;
    double years = arg_real(invocation, "years", 0);
    struct block_list blocks;
    if (session_open(invocation, arg_text(invocation, "NAME")) ||
        blocks_chosen(invocation, &blocks) ||
        (sets && checked(vnor_set_erases(invocation->flash, blocks.items, blocks.count, erases))) ||
        (ages && checked(vnor_age(invocation->flash, years, &leaked_bits))))
        return EXIT_FAILED;

    const char *name = vnor_flash_name(invocation->flash);
    json_t *result = sets ? blocks_result(invocation, &blocks) : chip_result(invocation);
    struct short_string set = {""}, aged = {""};
    if (sets) {
        put_number(result, "erases", erases);
        set = short_printf("set %s of %s to %s", format_blocks(&blocks).text, name,
                           format_count(erases, "erase").text);
    }
    if (ages) {
        put_json(result, "years", json_real(years));
        put_number(result, "leaked_bits", leaked_bits);
        aged = short_printf("%g year%s passed for %s: %s leaked", years, years == 1 ? "" : "s",
                            name, format_count(leaked_bits, "bit").text);
    }
    if (sets && ages && !invocation->json)
        print_line("%s", set.text);
    return print_result(invocation, result, "%s", ages ? aged.text : set.text);
}

const struct command age_command = {
    .name = "age",
    .summary = "Set erase counts, or let years pass for the data",
    .details = "Data keeps for 20 years. Later, and sooner in blocks worn past their rating, bits "
               "leak from 0 to 1.",
    .example = "vnor age boot --erases 99000 --block 4\nvnor age boot --years 30",
    .parameters = {PARAMETERS(CHIP_NAME, {"erases", NUMBER, "N", "the blocks' new erase count"},
                              BLOCK_OPTIONS(false),
                              {"years", REAL, "Y", "how many years pass, up to 1000"})},
    .run = run_age,
};
