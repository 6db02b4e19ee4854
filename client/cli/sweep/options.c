#include "client/cli/sweep/options.h"

#include "client/cli/framework/chip_options.h"
#include "client/cli/framework/output_file.h"
#include "client/cli/framework/values.h"

#include <stdlib.h>
#include <string.h>

enum { KIND_PROGRAM, KIND_ERASE };

const struct parameter sweep_parameters[] = {
    {"NAME", CHIP,
     .help = "the chip that the workload starts on (default: VNOR_CHIP); not with --recording",
     .optional = true},
    {"record", TEXT, "CMD", "the workload, a shell command, to run once", .required = true,
     .group = 1},
    {"recording", PATH, "FILE", "a workload that --save has kept", .required = true, .group = 1},
    {"run", TEXT, "CMD", "the workload, to run again for each cut", .required = true, .group = 1},
    {"check", TEXT, "CMD", "exits 0 if the chip is sound after a cut"},
    {"save", PATH, "FILE", "keep the recording"},
    {"jobs", NUMBER, "N", "try N points at once (default: 1)", .letter = 'j', .min = 1,
     .max = MAX_JOBS},
    {"sample", NUMBER, "N", "try only the N most valuable points", .min = 1},
    {"budget", SECONDS, "DURATION", "try as many points as fit into this time", .min = NS_PER_MS,
     .max = 365 * NS_PER_DAY},
    {"kind", CHOICE, .help = "cut only operations of this kind",
     .words = WORDS("program", "erase")},
    {"ops", TEXT, "A-B", "cut only these operations, counted from 1"},
    {"at", TEXT, "LIST",
     "where to cut each operation (default: before,inside,after); also tears and fractions"},
    {"depth", NUMBER, "N", "2 cuts the check too, and checks again; more needs a sample", .min = 1,
     .max = MAX_DEPTH},
    {"seed", NUMBER, "N", "the seed of the tears and of their order"},
    {"shard", TEXT, "I/N", "try only the Ith of N shares, from 1"},
    {"fail-fast", FLAG, .help = "stop at the first failure"},
    {"list", FLAG, .help = "list the points in their order, and try none"},
    {"timeout", SECONDS, "DURATION", "for each run of a command (default: 60s)", .min = NS_PER_MS,
     .max = 30 * NS_PER_DAY},
    {"clock", CHOICE, .help = "of the copies (default: the chip's, but skip for real)",
     .words = clock_names},
    {"junit", PATH, "FILE", "write the results as JUnit XML"},
    {"html", PATH, "FILE", "draw the operations and the failures on a page"},
    {"only", TEXT, "CUT", "replay one cut, such as 12:one-bit, with the terminal"},
    {"keep", TEXT, "COPY",
     "with --only: keep the chip, the marks and the folder as the cut left them"},
    {0},
};

/* Returns the text up to the next separator, and moves `list` past it. */
static struct short_string next_item(const char **list, const char *separators) {
    size_t length = strcspn(*list, separators);
    struct short_string item = short_printf("%.*s", (int)length, *list);
    *list += length + ((*list)[length] != '\0');
    return item;
}

static bool parse_fraction(const char *text, double *out) {
    return !parse_real(text, out) && *out <= 1 && *out * MILLION >= 0.5;
}

/* Takes "before", "inside", "after", "0.25", "rising" or "rising@0.25". */
static bool parse_position(const char *text, vnor_cut *out) {
    static const char *const words[] = {
        [VNOR_CUT_BEFORE] = "before", [VNOR_CUT_INSIDE] = "inside", [VNOR_CUT_AFTER] = "after"};
    *out = (vnor_cut)VNOR_CUT_INIT;
    for (out->kind = VNOR_CUT_BEFORE; out->kind <= VNOR_CUT_AFTER; out->kind++)
        if (strcasecmp(text, words[out->kind]) == 0)
            return true;
    out->kind = VNOR_CUT_INSIDE;
    const char *rest = text;
    struct short_string name = next_item(&rest, "@");
    for (vnor_tear tear = VNOR_TEAR_BY_TIME; vnor_tear_name(tear); tear++) {
        if (strcasecmp(name.text, vnor_tear_name(tear)) == 0) {
            out->tear = tear;
            return parse_fraction(strchr(text, '@') ? rest : "0.5", &out->fraction);
        }
    }
    return parse_fraction(text, &out->fraction);
}

static int unknown_position(const char *text) {
    struct suggestion suggestion = {text};
    cli_error_set(
        "usage",
        "--at: '%s' is not before, inside, after, a fraction such as 0.5, or a tear such as "
        "one-bit or rising@0.9",
        text);
    for (vnor_tear tear = VNOR_TEAR_RANDOM; vnor_tear_name(tear); tear++)
        suggestion_offer(&suggestion, vnor_tear_name(tear));
    suggestion_append(&suggestion, "");
    return EXIT_USAGE;
}

static int parse_positions(const char *text, struct sweep_options *options) {
    size_t *count = &options->plan.position_count;
    options->plan.positions = options->position_list;
    do {
        if (*count == VNOR_MAX_POSITIONS)
            return usage_error("--at takes at most %d places", VNOR_MAX_POSITIONS);
        struct short_string item = next_item(&text, ",");
        options->position_list[*count] = &options->positions[*count];
        if (!parse_position(item.text, &options->positions[(*count)++]))
            return unknown_position(item.text);
    } while (*text);
    return 0;
}

static int parse_shard(const char *text, struct sweep_options *options) {
    const char *rest = text;
    uint64_t index;
    if (parse_number(next_item(&rest, "/").text, &index) || parse_number(rest, &options->shards) ||
        index < 1 || index > options->shards)
        return usage_error("--shard: '%s' is not I/N, with I from 1 to N", text);
    options->shard = index - 1;
    return 0;
}

/* Takes "12", "12-40" or "12-". */
static int parse_operations(const char *text, vnor_plan_options *plan) {
    const char *rest = text;
    bool is_valid =
        !parse_number(next_item(&rest, "-").text, &plan->first_operation) && plan->first_operation;
    if (!strchr(text, '-'))
        plan->last_operation = plan->first_operation;
    else if (*rest)
        is_valid &= !parse_number(rest, &plan->last_operation) &&
                    plan->last_operation >= plan->first_operation;
    return is_valid ? 0 : usage_error("--ops: '%s' is not a range such as 1-40, 41- or 12", text);
}

/* Takes the "@17" from the end of "12:before@17" or "none@17", and leaves the rest in `text`. */
static bool take_marks(struct short_string *text, uint32_t *out) {
    char *at = strcasestr(text->text, "before@");
    at = at ? at : strcasestr(text->text, "none@");
    uint64_t marks = 0;
    if (!at)
        return true;
    at = strchr(at, '@');
    *at = '\0';
    bool is_valid = !parse_number(at + 1, &marks) && marks && marks <= UINT32_MAX;
    *out = (uint32_t)marks;
    return is_valid;
}

static bool parse_cut(const char *id, struct cut_chain *out) {
    struct short_string position = short_printf("%s", id);
    const char *text = position.text;
    uint32_t marks = 0;
    uint64_t operation = 0;
    out->cut = (vnor_cut)VNOR_CUT_INIT;
    if (snprintf(out->id, sizeof out->id, "%s", id) >= CUT_ID_SIZE ||
        !take_marks(&position, &marks))
        return false;
    if (strcasecmp(text, "none") == 0)
        memcpy(out->id, "none", strlen("none"));
    else if (parse_number(next_item(&text, ":").text, &operation) || !operation ||
             !parse_position(text, &out->cut))
        return false;
    out->cut.operation = operation;
    out->cut.marks = marks;
    return out->cut.kind != VNOR_CUT_INSIDE || out->cut.fraction > 0;
}

static int parse_only(const char *text, struct sweep_options *options) {
    if (!(options->only = calloc(MAX_DEPTH, sizeof *options->only)))
        return out_of_memory();
    const char *rest = text;
    do {
        struct cut_chain *cut = &options->only[options->only_count];
        if (options->only_count == MAX_DEPTH || !parse_cut(next_item(&rest, ",").text, cut))
            return usage_error("--only: '%s' is not a cut such as 12:one-bit, 12:after or "
                               "12:0.5,3:before",
                               text);
        cut->cut.seed = options->plan.seed;
        cut->earlier = options->only_count++ ? cut - 1 : NULL;
    } while (*rest);
    return 0;
}

/* A report must replace neither a recording nor the other report. */
static int check_files(const struct invocation *invocation) {
    static const char *const names[] = {"html", "junit", "save", "recording"};
    enum { REPORTS = 2 };
    for (size_t i = 0; i < REPORTS; i++) {
        for (size_t j = i + 1; j < COUNT_OF(names); j++) {
            const char *report = arg_text(invocation, names[i]),
                       *other = arg_text(invocation, names[j]);
            if (report && other && strcmp(other, "-") != 0 && is_same_file(report, other))
                return usage_error("--%s and --%s name the same file", names[i], names[j]);
        }
    }
    return 0;
}

static int check_combination(const struct invocation *invocation,
                             const struct sweep_options *options) {
    bool has_name = arg_given(invocation, "NAME"), lists = arg_given(invocation, "list");
    bool has_only = arg_given(invocation, "only");
    if (options->workload && !has_name)
        return usage_error("sweep needs NAME, unless VNOR_CHIP is set");
    if (!options->workload && has_name)
        return usage_error("--recording takes no NAME, since it holds its own chip");
    if (!options->check && !lists && (has_only || !arg_given(invocation, "save")))
        return usage_error("sweep needs --check");
    if (options->keep && !has_only)
        return usage_error("--keep needs --only");
    if (has_only && lists)
        return usage_error("--only and --list cannot be used together");
    if (has_only && options->is_live && arg_given(invocation, "save"))
        return usage_error("--run with --only makes no recording for --save");
    if (options->depth > 2 && !options->sample && !options->budget_ns)
        return usage_error("--depth above 2 needs --sample or --budget");
    for (const char *const *name = WORDS("junit", "html"); *name; name++)
        if (arg_given(invocation, *name) && (lists || !options->check))
            return usage_error("--%s needs a sweep that runs its --check", *name);
    for (const char *const *name = WORDS("save", "html"); *name; name++)
        if (arg_given(invocation, *name) && is_standard_output(arg_text(invocation, *name)))
            return usage_error("--%s needs a file, since the report goes to standard output",
                               *name);
    return check_files(invocation);
}

/* A recorded workload may run for hours, and a replay may stand in a debugger. So only a --timeout
 * that is given limits those. */
static void choose_timeouts(const struct invocation *invocation, struct sweep_options *options) {
    uint64_t usual_ns = arg_given(invocation, "only") ? 0 : 60 * NS_PER_S;
    options->check_timeout_ns = arg_number(invocation, "timeout", usual_ns);
    options->workload_timeout_ns =
        arg_number(invocation, "timeout", options->is_live ? usual_ns : 0);
}

int sweep_options_read(const struct invocation *invocation, struct sweep_options *out) {
    const char *at = arg_text(invocation, "at"), *shard = arg_text(invocation, "shard");
    const char *only = arg_text(invocation, "only"), *operations = arg_text(invocation, "ops");
    bool is_live = arg_given(invocation, "run");
    *out = (struct sweep_options){
        .is_live = is_live,
        .workload = arg_text(invocation, is_live ? "run" : "record"),
        .check = arg_text(invocation, "check"),
        .keep = arg_text(invocation, "keep"),
        /* These two reports hold the commands' output, so that cannot go to the terminal. */
        .in_foreground = only && !invocation->json && !arg_given(invocation, "junit"),
        .plan = {.struct_size = sizeof out->plan,
                 .seed = arg_number(invocation, "seed", 0),
                 .skip_programs = arg_number(invocation, "kind", KIND_PROGRAM) == KIND_ERASE,
                 .skip_erases = arg_number(invocation, "kind", KIND_ERASE) == KIND_PROGRAM,
                 .is_live = is_live},
        .sample = arg_number(invocation, "sample", 0),
        .budget_ns = arg_number(invocation, "budget", 0),
        .shards = 1,
        .depth = arg_number(invocation, "depth", 1),
        .jobs = arg_number(invocation, "jobs", 1),
        .fails_fast = arg_given(invocation, "fail-fast"),
    };
    choose_timeouts(invocation, out);
    if (check_combination(invocation, out) || (at && parse_positions(at, out)) ||
        (shard && parse_shard(shard, out)) ||
        (operations && parse_operations(operations, &out->plan)))
        return EXIT_USAGE;
    return only ? parse_only(only, out) : 0;
}
