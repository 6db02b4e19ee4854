/* vnor sweep records a workload, and checks what a power cut at each of its points leaves. */
#include "client/cli/framework/parse.h"
#include "client/cli/framework/private_daemon.h"
#include "client/cli/framework/process.h"
#include "client/cli/framework/session.h"
#include "client/cli/sweep/pool.h"
#include "client/cli/sweep/workload.h"
#include "lib/base/fork_server.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>

static atomic_bool stop;
static volatile sig_atomic_t commands_have_terminal;

/* Ctrl-C reaches a command in the foreground too. If that is a debugger, it is meant for it
 * alone. */
static void interrupt(int number, siginfo_t *info, void *context) {
    (void)context;
    bool is_from_keyboard = info->si_code == SI_KERNEL && (number == SIGINT || number == SIGQUIT);
    if (!is_from_keyboard || !commands_have_terminal)
        stop = true;
}

/*
 * The user's commands have their own process groups, so a signal to ours misses them. We catch
 * these signals in order to end the commands ourselves.
 */
static void catch_signals(void) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct sigaction old,
            action = {.sa_sigaction = interrupt, .sa_flags = SA_RESTART | SA_SIGINFO};
        if (sigaction(signals[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(signals[i], &action, NULL);
    }
    signal(SIGCHLD, SIG_DFL); /* If SIGCHLD were ignored, the exit statuses would be lost. */
}

static struct short_string workload_in_words(const vnor_recording_info *info) {
    struct short_string marks = format_count(info->marks, "mark");
    return short_printf("%s (%s)%s%s", format_count(info->operations, "operation").text,
                        format_count(info->erases, "erase").text, info->marks ? " and " : "",
                        info->marks ? marks.text : "");
}

/* ---- What a sweep can do with its recording ---- */

static int try_only(struct worker *worker, struct report *report) {
    const struct sweep_options *options = &worker->sweep->options;
    struct outcome outcome;
    commands_have_terminal = options->in_foreground;
    int result = test_case_run(worker, &options->only[options->only_count - 1], NULL, &outcome)
                     ? report_add(report, &outcome)
                     : worker_status(worker);
    outcome_free(&outcome);
    return result;
}

/* If every point has failed, the check itself may be broken, so this tries it without a cut. */
static int try_check_without_cut(struct worker *worker) {
    struct outcome outcome;
    if (test_case_run(worker, &(struct cut_chain){.cut = VNOR_CUT_INIT}, NULL, &outcome) &&
        outcome.verdict.kind != PASSED)
        notice("even without a cut, %s", outcome.verdict.reason.text);
    outcome_free(&outcome);
    return worker_status(worker);
}

/* Returns how often the chip that the user has named has been opened, or 0 if there is none. */
static uint64_t opens_of_original(const struct sweep *sweep) {
    vnor_info *info;
    if (!sweep->invocation->flash || vnor_get_info(sweep->invocation->flash, &info))
        return 0;
    uint64_t opens = info->opens;
    vnor_free(info);
    return opens;
}

static int try_all(struct worker *worker, struct points *points, struct report *report) {
    const struct sweep *sweep = worker->sweep;
    if (!sweep->invocation->json) {
        struct short_string identical =
            short_printf(" (%" PRIu64 " more %s the same as these)", points->identical,
                         points->identical == 1 ? "is" : "are");
        print_line("%s: trying %s%" PRIu64 " of %s%s", workload_in_words(sweep->info).text,
                   sweep->options.budget_ns ? "up to " : "", points->count,
                   format_count(points->total, "cut point").text,
                   points->identical ? identical.text : "");
        fflush(stdout);
    }
    uint64_t opens = opens_of_original(sweep);
    int result = pool_run(worker, points, report);
    if (!result && report->passed && opens_of_original(sweep) >= opens + report->passed)
        notice("%s was opened for every point, but no cut ever reaches it; the check must use the "
               "chip that VNOR_CHIP names",
               vnor_flash_name(sweep->invocation->flash));
    if (!result && !stop && report->failed && !report->passed)
        result = try_check_without_cut(worker);
    return result;
}

static int list_all(struct worker *worker, struct points *points, const struct report *report) {
    const struct sweep *sweep = worker->sweep;
    json_t *result = report_head(report), *list = put_json(result, "list", json_array());
    struct point point;
    vnor_replayed *hit;
    while (points->left && !stop && worker_check(worker, points_take(points, &point)) &&
           worker_replay(worker, sweep->recording, &point.cuts.cut, &hit)) {
        if (sweep->invocation->json)
            json_array_append_new(list, json_pack("{s:s, s:s, s:o}", "cut", point.cuts.id, "class",
                                                  point_classes[point.point_class].key,
                                                  "description", json_text(hit->text)));
        else
            print_line("%-23s %s", point.cuts.id, hit->text);
        vnor_free(hit);
    }
    int status = worker_status(worker);
    if (!status && !stop && sweep->invocation->json)
        return print_json(result);
    json_decref(result);
    return status;
}

/* A sweep of no points would pass, and prove nothing. */
static int open_points(const struct sweep *sweep, struct points *points) {
    const struct sweep_options *options = &sweep->options;
    *points = (struct points){.client = sweep->invocation->client,
                              .recording = sweep->recording,
                              .plan = options->plan,
                              .sample = options->sample,
                              .shard = options->shard,
                              .shards = options->shards};
    if (checked(points_open(points)))
        return EXIT_FAILED;
    if (!points->total)
        return invalid_input("there is no point to try: --kind, --ops and --at leave none of the "
                             "workload's %s",
                             workload_in_words(sweep->info).text);
    return 0;
}

static int use_recording(struct worker *worker, struct points *points, struct report *report) {
    const struct sweep *sweep = worker->sweep;
    bool lists = arg_given(sweep->invocation, "list");
    if (sweep->options.only)
        return try_only(worker, report);
    if (!sweep->options.check && !lists)
        return print_result(sweep->invocation, report_head(report), "saved %s to %s",
                            workload_in_words(sweep->info).text,
                            arg_text(sweep->invocation, "save"));
    if (open_points(sweep, points))
        return EXIT_FAILED;
    report->points = points;
    return lists ? list_all(worker, points, report) : try_all(worker, points, report);
}

/* ---- The command ---- */

static int run_connected(struct sweep *sweep) {
    struct report report;
    struct worker worker;
    struct points points = {0};
    if (report_begin(&report, sweep))
        return EXIT_FAILED;
    catch_signals();
    int result =
        worker_open(&worker, sweep) ? workload_record(sweep, &worker, &report) : EXIT_FAILED;
    if (!result && !stop && !report.failed)
        result = use_recording(&worker, &points, &report);
    result |= worker_close(&worker);
    if (!result && stop)
        result = failure(VNOR_E_CANCELLED,
                         "the sweep was interrupted: %" PRIu64 " passed, %" PRIu64 " failed so far",
                         report.passed, report.failed);
    if (report.failed || (sweep->options.check && !arg_given(sweep->invocation, "list")))
        result = report_end(&report, result);
    else
        report_discard(&report);
    points_close(&points);
    vnor_free(sweep->info);
    vnor_free(sweep->marks);
    return result;
}

static int connect_and_run(struct invocation *invocation, struct sweep *sweep) {
    const char *name = arg_text(invocation, "NAME");
    if (name ? session_open(invocation, name) : session_connect(invocation))
        return EXIT_FAILED;
    /* In a sweep, --timeout limits the commands and not the daemon. */
    vnor_set_timeout(invocation->client, 0);
    vnor_set_progress(invocation->client, NULL, NULL);
    sweep->address = session_address(invocation);
    return run_connected(sweep);
}

/* A recording needs no chip of the user's, and so none of the user's daemons. */
static bool needs_private_daemon(const struct invocation *invocation) {
    const char *address = getenv("VNOR_ADDRESS");
    return arg_given(invocation, "recording") && !arg_given(invocation, "connect") &&
           !arg_given(invocation, "keep") && !(address && *address);
}

static int run_on_private_daemon(struct invocation *invocation, struct sweep *sweep) {
    struct private_daemon daemon;
    int result = private_daemon_start(&daemon) || process_set_target(daemon.address, NULL) ||
                 connect_and_run(invocation, sweep);
    session_close(invocation);
    private_daemon_stop(&daemon);
    return result;
}

static int run_sweep(struct invocation *invocation) {
    struct sweep sweep = {.invocation = invocation, .stop = &stop, .begun_ns = host_time_ns()};
    /* These belong to the outer sweep, if this one runs in its check. */
    unsetenv("VNOR_SWEEP_MARKS");
    unsetenv(FORK_SERVER_VARIABLE);
    if (!arg_given(invocation, "recording"))
        invocation_default_name(invocation);
    int result = sweep_options_read(invocation, &sweep.options);
    if (!result)
        result = process_set_map(invocation);
    if (!result)
        result = needs_private_daemon(invocation) ? run_on_private_daemon(invocation, &sweep)
                                                  : connect_and_run(invocation, &sweep);
    free(sweep.options.only);
    return result;
}

const struct command sweep_command = {
    .name = "sweep",
    .summary = "Cut a workload's power at every point, and check what is left",
    .details =
        "The workload runs once, on a copy of the chip, and each point is built from its "
        "recording. The commands find their chip through VNOR_ADDRESS and VNOR_CHIP. A check "
        "finds the marks from before its cut in the file that VNOR_SWEEP_MARKS names.",
    .example = "vnor sweep boot --record './update' --check './boots-up' --budget 5min\n"
               "vnor sweep --recording update.recording --check './boots-up' --jobs 4",
    .parameters = {sweep_parameters, map_parameters},
    .run = run_sweep,
};
