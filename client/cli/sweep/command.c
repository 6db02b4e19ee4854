/* vnor sweep: counts the workload's operations, and then cuts it at each. */
#include "client/cli/firmware/input.h"
#include "client/cli/frame/chip_options.h"
#include "client/cli/frame/session.h"
#include "client/cli/sweep/census.h"
#include "client/cli/sweep/pool.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>

static atomic_bool stop;

static void interrupt(int number) {
    (void)number;
    stop = true;
}

/* The commands have process groups of their own, so it falls to us to end them. */
static void catch_signals(void) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    for (size_t i = 0; i < COUNT(signals); i++) {
        struct sigaction old, action = {.sa_handler = interrupt, .sa_flags = SA_RESTART};
        if (sigaction(signals[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(signals[i], &action, NULL);
    }
    signal(SIGCHLD, SIG_DFL); /* were it ignored, their statuses would be lost */
}

struct sweep {
    const struct call *call;
    struct setup setup;
    struct plan plan;
    struct cuts only;
    struct report report;
};

/* Runs one trial in this thread. Only a failure is reported, unless `reports_pass`. */
static int try_once(struct sweep *sweep, const struct cuts *cuts, struct census *census,
                    bool reports_pass) {
    struct bench bench;
    struct outcome *outcome = NULL;
    if (bench_open(&bench, &sweep->setup) && trial_run(&bench, cuts, census, &outcome) &&
        (reports_pass || outcome->verdict != PASSED))
        report_add(&sweep->report, outcome);
    outcome_free(outcome);
    return bench_close(&bench);
}

static bool goes_on(const struct sweep *sweep) {
    return !stop && !sweep->report.failed;
}

static int compare_runs(struct sweep *sweep, const struct census *first,
                        const struct census *second) {
    if (first->operations != second->operations)
        return failure(VNOR_E_MISMATCH,
                       "the workload is not repeatable: it made %s, and then %" PRIu64
                       " (does it depend on the time, on chance, or on files that it leaves?)",
                       format_count(first->operations, "operation").text, second->operations);
    if (first->operations == 0)
        return refuse("the workload made no program or erase (does it open the chip that VNOR_CHIP "
                      "names?)");
    if (first->checksum != second->checksum && sweep->report.repeatable) {
        sweep->report.repeatable = false;
        notice("the workload is not repeatable: two runs left different data, so a replay may "
               "differ from its failure");
    }
    return 0;
}

static int count_again(struct sweep *sweep, struct census *census) {
    struct census again = {0};
    int result = try_once(sweep, &(struct cuts){0}, &again, false);
    if (!result && goes_on(sweep))
        result = compare_runs(sweep, census, &again);
    census_merge(census, &again);
    free(again.erases);
    return result;
}

/* Twice, since only that shows whether it repeats; and on until all shards would agree. */
static int count_workload(struct sweep *sweep, struct census *census) {
    enum { MOST_RUNS = 16 };
    int result = try_once(sweep, &(struct cuts){0}, census, false);
    for (int runs = 1;
         !result && goes_on(sweep) && runs < (census_is_whole(census) ? 2 : MOST_RUNS); runs++)
        result = count_again(sweep, census);
    if (!result && !census_is_whole(census))
        notice("some of the workload's events were dropped: an erase may be cut like a program");
    sweep->report.operations = census->operations;
    sweep->report.erases = census->erase_count;
    return result;
}

static int cut_workload(struct sweep *sweep, const struct census *census) {
    struct points points;
    struct plan recovery = sweep->plan;
    recovery.shard = 0;
    recovery.shards = 1;
    int result = plan_points(&sweep->plan, census, &points) ? 0 : out_of_memory();
    sweep->report.points = points.possible;
    if (!result && !sweep->call->json) {
        printf("%s (%s): trying %zu of %s\n", format_count(census->operations, "operation").text,
               format_count(census->erase_count, "erase").text, points.count,
               format_count(points.possible, "cut point").text);
        fflush(stdout);
    }
    if (!result)
        result = pool_run(&sweep->setup, &points,
                          arg_number(sweep->call, "depth", 1) > 1 ? &recovery : NULL,
                          arg_number(sweep->call, "jobs", 1), &sweep->report);
    free(points.items);
    return result;
}

/* Where every point has failed, the fault may lie with the check itself. */
static int doubt_check(struct sweep *sweep) {
    struct bench bench;
    struct outcome *outcome = NULL;
    if (bench_open(&bench, &sweep->setup) && trial_run(&bench, &(struct cuts){0}, NULL, &outcome) &&
        outcome->verdict != PASSED)
        notice("even without a cut, %s", outcome->reason);
    outcome_free(outcome);
    return bench_close(&bench);
}

static int sweep_all(struct sweep *sweep) {
    struct census census = {0};
    int result = count_workload(sweep, &census);
    if (!result && goes_on(sweep)) {
        result = cut_workload(sweep, &census);
        if (!result && !stop && sweep->report.failed && !sweep->report.passed)
            result = doubt_check(sweep);
    }
    free(census.erases);
    return result;
}

/* All copies come from this one, so that the chip may change, or be used, during the sweep. */
static int make_base(const struct call *call, vnor_flash **base) {
    vnor_info *info;
    if (checked(vnor_get_info(call->flash, &info)))
        return EXIT_FAILED;
    vnor_clock own = info->options->clock;
    vnor_free(info);
    vnor_copy_options options = VNOR_COPY_OPTIONS_INIT;
    options.scratch = options.set_clock = true;
    options.clock = arg_number(call, "clock", own == VNOR_CLOCK_REAL ? VNOR_CLOCK_SKIP : own);
    vnor_cut none = VNOR_CUT_INIT;
    return checked(vnor_clone(call->flash, NULL, NULL, &options, base)) ||
           checked(vnor_arm_cut(*base, &none));
}

static int read_options(const struct call *call, struct sweep *sweep) {
    const char *at = arg_text(call, "at"), *shard = arg_text(call, "shard");
    const char *only = arg_text(call, "only");
    sweep->plan = (struct plan){
        .sample = arg_number(call, "sample", 0), .seed = arg_number(call, "seed", 0), .shards = 1};
    sweep->setup = (struct setup){.run = arg_text(call, "run"),
                                  .check = arg_text(call, "check"),
                                  .timeout_ns = arg_number(call, "timeout", 60 * NS_PER_S),
                                  .keep = arg_text(call, "keep"),
                                  .stop = &stop};
    if (sweep->setup.keep && !only)
        return misuse("--keep needs --only");
    if (parse_places(at ? at : "before,inside,after", &sweep->plan) ||
        (shard && parse_shard(shard, &sweep->plan)) || (only && parse_cuts(only, &sweep->only)))
        return EXIT_USAGE;
    return 0;
}

static int run_sweep(struct call *call) {
    struct sweep sweep = {.call = call};
    vnor_flash *base;
    if (read_options(call, &sweep))
        return EXIT_USAGE;
    vnor_set_timeout(call->client, 0); /* here --timeout is for the commands */
    if (make_base(call, &base) || report_begin(&sweep.report, call))
        return EXIT_FAILED;

    sweep.setup.address = session_address(call);
    sweep.setup.base = vnor_flash_name(base);
    catch_signals();
    int result =
        arg_given(call, "only") ? try_once(&sweep, &sweep.only, NULL, true) : sweep_all(&sweep);
    if (!result && stop)
        result = failure(VNOR_E_CANCELLED,
                         "the sweep was interrupted: %" PRIu64 " passed, %" PRIu64 " failed so far",
                         sweep.report.passed, sweep.report.failed);
    return report_end(&sweep.report, result);
}

static const struct parameter parameters[] = {
    CHIP_NAME,
    {"run", TEXT, "CMD", "the workload, a shell command", .required = true},
    {"check", TEXT, "CMD", "exits 0 if the chip is sound after a cut", .required = true},
    {"jobs", NUMBER, "N", "try N points at once (default: 1)", .letter = 'j', .min = 1,
     .max = MAX_JOBS},
    {"at", TEXT, "LIST",
     "where to cut each operation (default: before,inside,after); fractions too"},
    {"depth", NUMBER, "N", "2 cuts the check too, and checks again", .min = 1, .max = MAX_DEPTH},
    {"sample", NUMBER, "N", "try only N points, at each depth", .min = 1},
    {"seed", NUMBER, "N", "the seed of the sample"},
    {"shard", TEXT, "I/N", "try only the Ith of N shares, from 1"},
    {"timeout", SECONDS, "DURATION", "for each run of a command (default: 60s)", .min = NS_PER_MS,
     .max = 30 * NS_PER_DAY},
    {"clock", CHOICE, .help = "of the copies (default: the chip's, but skip for real)",
     .words = clock_names},
    {"junit", PATH, "FILE", "write the results as JUnit XML"},
    {"only", TEXT, "CUT", "replay one cut, such as 12:0.5"},
    {"keep", TEXT, "COPY", "with --only: store the chip as the cut left it, under this name"},
    {0},
};

const struct command sweep_command = {
    .name = "sweep",
    .summary = "Cut a workload's power at every point, and check what is left",
    .details =
        "Each point gets a fresh copy of the chip, which the commands find through "
        "VNOR_ADDRESS and VNOR_CHIP, and an empty folder, VNOR_SWEEP_DIR. The chip itself is "
        "not changed.",
    .example = "vnor sweep boot --run './update' --check './boots-up' --jobs 4",
    .parameters = {parameters},
    .needs = NEEDS_CHIP,
    .run = run_sweep,
};
