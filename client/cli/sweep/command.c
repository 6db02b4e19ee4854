/* vnor sweep counts a workload's operations, and then reruns it with a power cut at each. */

#include "client/cli/framework/chip_options.h"
#include "client/cli/framework/session.h"
#include "client/cli/sweep/pool.h"
#include "client/cli/sweep/profile.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>

static atomic_bool stop;

static void interrupt(int number) {
    (void)number;
    stop = true;
}

/*
 * The user's commands have their own process groups, so a signal to ours misses them. We catch
 * these signals in order to end the commands ourselves.
 */
static void catch_signals(void) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct sigaction old, action = {.sa_handler = interrupt, .sa_flags = SA_RESTART};
        if (sigaction(signals[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(signals[i], &action, NULL);
    }
    signal(SIGCHLD, SIG_DFL); /* If SIGCHLD were ignored, the exit statuses would be lost. */
}

struct sweep {
    const struct invocation *invocation;
    struct sweep_config config;
    struct plan plan;
    struct cuts only;
    struct report report;
};

/* Runs one test case in this thread. A pass is reported only if `reports_pass` is set. */
static int try_once(struct sweep *sweep, const struct cuts *cuts, struct profile *profile,
                    bool reports_pass) {
    struct worker worker;
    struct outcome *outcome = NULL;
    if (worker_open(&worker, &sweep->config) && test_case_run(&worker, cuts, profile, &outcome) &&
        (reports_pass || outcome->verdict != PASSED))
        report_add(&sweep->report, outcome);
    outcome_free(outcome);
    return worker_close(&worker);
}

static bool should_continue(const struct sweep *sweep) {
    return !stop && !sweep->report.failed;
}

static int compare_runs(struct sweep *sweep, const struct profile *first,
                        const struct profile *second) {
    if (first->operations != second->operations)
        return failure(VNOR_E_MISMATCH,
                       "the workload is not repeatable: it made %s, and then %" PRIu64
                       " (does it depend on the time, on chance, or on files that it leaves?)",
                       format_count(first->operations, "operation").text, second->operations);
    if (first->operations == 0)
        return invalid_input(
            "the workload made no program or erase (does it open the chip that VNOR_CHIP "
            "names?)");
    if (first->checksum != second->checksum && sweep->report.repeatable) {
        sweep->report.repeatable = false;
        notice("the workload is not repeatable: two runs left different data, so a replay may "
               "differ from its failure");
    }
    return 0;
}

static int profile_again(struct sweep *sweep, struct profile *profile) {
    struct profile again = {0};
    int result = try_once(sweep, &(struct cuts){0}, &again, false);
    if (!result && should_continue(sweep))
        result = compare_runs(sweep, profile, &again);
    profile_merge(profile, &again);
    free(again.erases);
    return result;
}

/*
 * Profiles the workload at least twice, to see whether it is repeatable. If events were dropped, it
 * runs again until every erase is known, so that all shards plan the same points.
 */
static int profile_workload(struct sweep *sweep, struct profile *profile) {
    enum { MOST_RUNS = 16 };
    int result = try_once(sweep, &(struct cuts){0}, profile, false);
    for (int runs = 1;
         !result && should_continue(sweep) && runs < (profile_is_complete(profile) ? 2 : MOST_RUNS);
         runs++)
        result = profile_again(sweep, profile);
    if (!result && !profile_is_complete(profile))
        notice("some of the workload's events were dropped: an erase may be cut like a program");
    sweep->report.operations = profile->operations;
    sweep->report.erases = profile->erase_count;
    return result;
}

static int cut_workload(struct sweep *sweep, const struct profile *profile) {
    struct points points;
    struct plan recovery = sweep->plan;
    recovery.shard = 0;
    recovery.shards = 1;
    int result = plan_points(&sweep->plan, profile, &points) ? 0 : out_of_memory();
    sweep->report.points = points.possible;
    if (!result && !sweep->invocation->json) {
        printf("%s (%s): trying %zu of %s\n", format_count(profile->operations, "operation").text,
               format_count(profile->erase_count, "erase").text, points.count,
               format_count(points.possible, "cut point").text);
        fflush(stdout);
    }
    if (!result)
        result = pool_run(&sweep->config, &points,
                          arg_number(sweep->invocation, "depth", 1) > 1 ? &recovery : NULL,
                          arg_number(sweep->invocation, "jobs", 1), &sweep->report);
    free(points.items);
    return result;
}

/* If every point has failed, the check itself may be broken, so this tries it without a cut. */
static int try_check_without_cut(struct sweep *sweep) {
    struct worker worker;
    struct outcome *outcome = NULL;
    if (worker_open(&worker, &sweep->config) &&
        test_case_run(&worker, &(struct cuts){0}, NULL, &outcome) && outcome->verdict != PASSED)
        notice("even without a cut, %s", outcome->reason);
    outcome_free(outcome);
    return worker_close(&worker);
}

static int sweep_all(struct sweep *sweep) {
    struct profile profile = {0};
    int result = profile_workload(sweep, &profile);
    if (!result && should_continue(sweep)) {
        result = cut_workload(sweep, &profile);
        if (!result && !stop && sweep->report.failed && !sweep->report.passed)
            result = try_check_without_cut(sweep);
    }
    free(profile.erases);
    return result;
}

/*
 * Makes the scratch chip that every test case copies, so that the user's chip may change meanwhile.
 */
static int make_base(const struct invocation *invocation, vnor_flash **base) {
    vnor_info *info;
    if (checked(vnor_get_info(invocation->flash, &info)))
        return EXIT_FAILED;
    vnor_clock own = info->options->clock;
    vnor_free(info);
    vnor_copy_options options = VNOR_COPY_OPTIONS_INIT;
    options.scratch = options.set_clock = true;
    options.clock = arg_number(invocation, "clock", own == VNOR_CLOCK_REAL ? VNOR_CLOCK_SKIP : own);
    vnor_cut none = VNOR_CUT_INIT;
    return checked(vnor_clone(invocation->flash, NULL, NULL, &options, base)) ||
           checked(vnor_arm_cut(*base, &none));
}

static int read_options(const struct invocation *invocation, struct sweep *sweep) {
    const char *at = arg_text(invocation, "at"), *shard = arg_text(invocation, "shard");
    const char *only = arg_text(invocation, "only");
    sweep->plan = (struct plan){.sample = arg_number(invocation, "sample", 0),
                                .seed = arg_number(invocation, "seed", 0),
                                .shards = 1};
    sweep->config =
        (struct sweep_config){.run = arg_text(invocation, "run"),
                              .check = arg_text(invocation, "check"),
                              .timeout_ns = arg_number(invocation, "timeout", 60 * NS_PER_S),
                              .keep = arg_text(invocation, "keep"),
                              .stop = &stop};
    if (sweep->config.keep && !only)
        return usage_error("--keep needs --only");
    if (parse_positions(at ? at : "before,inside,after", &sweep->plan) ||
        (shard && parse_shard(shard, &sweep->plan)) || (only && parse_cuts(only, &sweep->only)))
        return EXIT_USAGE;
    return 0;
}

static int run_sweep(struct invocation *invocation) {
    struct sweep sweep = {.invocation = invocation};
    vnor_flash *base;
    if (read_options(invocation, &sweep))
        return EXIT_USAGE;
    /* In a sweep, --timeout limits the commands and not the daemon. */
    vnor_set_timeout(invocation->client, 0);
    if (make_base(invocation, &base) || report_begin(&sweep.report, invocation))
        return EXIT_FAILED;

    sweep.config.address = session_address(invocation);
    sweep.config.base = vnor_flash_name(base);
    catch_signals();
    int result = arg_given(invocation, "only") ? try_once(&sweep, &sweep.only, NULL, true)
                                               : sweep_all(&sweep);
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
