/* vnor endure starts, follows, cancels or resumes a run, which the daemon carries out. */
#include "client/cli/framework/output.h"
#include "client/cli/framework/process.h"
#include "client/cli/framework/selection.h"
#include "client/cli/framework/session.h"

enum { POLL_MS = 100, ACTION_GROUP = 1 };

static bool starts_a_run(const struct invocation *invocation) {
    return arg_given(invocation, "cycles") || arg_given(invocation, "until-failure");
}

static int check_usage(const struct invocation *invocation) {
    if (starts_a_run(invocation))
        return blocks_given(invocation) ? 0 : usage_error("endure needs --block or --all");
    if (blocks_given(invocation))
        return usage_error("--block and --all go with --cycles or --until-failure");
    if (arg_given(invocation, "detach") && !arg_given(invocation, "resume"))
        return usage_error("--detach goes with --cycles, --until-failure or --resume");
    return 0;
}

static int start(const struct invocation *invocation) {
    struct block_list blocks;
    return blocks_chosen(invocation, &blocks) ||
           checked(vnor_endure(invocation->flash, blocks.items, blocks.count,
                               arg_number(invocation, "cycles", 0)));
}

/* A run that is going on or has ended is left as it is, so a script may always resume. */
static int resume(vnor_flash *flash) {
    vnor_endurance *run;
    if (checked(vnor_endure_wait(flash, 0, &run)))
        return EXIT_FAILED;
    bool must_go_on = run->can_resume;
    vnor_free(run);
    vnor_status status = vnor_endure_resume(flash);
    return status == VNOR_E_STATE && !must_go_on ? 0 : checked(status);
}

static void announce_holder(const vnor_info *info) {
    for (size_t i = 0; i < info->peer_count; i++)
        if (info->peers[i]->holds_bus)
            notice("the run waits while %s (pid %u) holds the bus", info->peers[i]->program,
                   info->peers[i]->pid);
}

/* Says how long the run will take, if the host must wait for the chip, and whom it waits for. */
static int announce_run(vnor_flash *flash) {
    enum { WORTH_SAYING_S = 3 };
    vnor_info *info;
    vnor_endurance *run = NULL;
    int result = checked(vnor_get_info(flash, &info)) || checked(vnor_endure_wait(flash, 0, &run));
    if (!result && run->running)
        announce_holder(info);
    if (!result && run->running && info->options->clock == VNOR_CLOCK_REAL) {
        double host_ns = (double)run->remaining_ns / info->options->speed;
        struct short_string duration =
            short_printf("takes about %s", format_duration(host_ns).text);
        if (run->until_failure && host_ns > 0)
            duration = short_printf(
                "%s to reach the rating, and a block may last five times as long", duration.text);
        else if (run->until_failure)
            duration = short_printf("may take days");
        if (host_ns >= WORTH_SAYING_S * 1e9 || run->until_failure)
            notice("on the real clock this run %s; 'vnor clock %s skip' makes it far faster, even "
                   "while it runs",
                   duration.text, info->name);
    }
    vnor_free(run);
    vnor_free(info);
    return result;
}

/* Waits until the run has stopped, and gives its final state. SIGINT or SIGTERM cancels it. */
static int follow(vnor_flash *flash, vnor_endurance **run) {
    for (bool cancelled = false;; vnor_free(*run)) {
        if (interrupted() && !cancelled) {
            vnor_endure_cancel(flash); /* This fails harmlessly if the run has just ended. */
            cancelled = true;
        }
        if (checked(vnor_endure_wait(flash, POLL_MS, run)))
            return EXIT_FAILED;
        if (!(*run)->running)
            return 0;
        progress_update(NULL, (*run)->cycles_done, (*run)->cycles);
    }
}

static bool found_its_failure(const vnor_endurance *run) {
    return run->until_failure && run->status == VNOR_E_FAILED;
}

static struct short_string format_progress(const vnor_endurance *run) {
    return short_printf("%s in %s of device time", format_count(run->cycles_done, "cycle").text,
                        format_duration((double)run->elapsed_ns).text);
}

#define STOPPED "the run on %s stopped after %s: %s%s"

static const char *advice_for(const vnor_endurance *run) {
    return run->can_resume ? "; --resume goes on with it" : "";
}

static int print_run(const struct invocation *invocation, const vnor_endurance *run) {
    bool failed = !run->running && run->status == VNOR_E_FAILED;
    json_t *result = chip_result(invocation);
    put_flag(result, "running", run->running);
    put_flag(result, "until_failure", run->until_failure);
    put_text(result, "status", vnor_status_name(run->status));
    put_text(result, "message", run->status ? run->message : NULL);
    put_json(result, "block", failed ? json_integer(run->block) : NULL);
    put_number(result, "cycles", run->cycles);
    put_number(result, "cycles_done", run->cycles_done);
    put_number(result, "elapsed_ns", run->elapsed_ns);
    put_number(result, "remaining_ns", run->remaining_ns);
    put_flag(result, "can_resume", run->can_resume);

    const char *name = vnor_flash_name(invocation->flash);
    if (run->running)
        return print_result(invocation, result, "the run on %s goes on: %s so far (see --attach)",
                            name, format_progress(run).text);
    if (failed)
        return print_result(invocation, result, "block %u of %s failed after %s", run->block, name,
                            format_progress(run).text);
    if (run->status)
        return print_result(invocation, result, STOPPED, name, format_progress(run).text,
                            run->message, advice_for(run));
    return print_result(invocation, result, "%s passed %s", name, format_progress(run).text);
}

static int run_endure(struct invocation *invocation) {
    if (check_usage(invocation))
        return EXIT_USAGE;
    if (session_open(invocation, arg_text(invocation, "NAME")))
        return EXIT_FAILED;
    bool does_not_wait = arg_given(invocation, "detach") || arg_given(invocation, "status");
    bool cancels = arg_given(invocation, "cancel");
    vnor_set_progress(invocation->client, NULL, NULL);
    catch_interrupts();

    vnor_endurance *run;
    if (starts_a_run(invocation) && (start(invocation) || announce_run(invocation->flash)))
        return EXIT_FAILED;
    if (arg_given(invocation, "resume") &&
        (resume(invocation->flash) || announce_run(invocation->flash)))
        return EXIT_FAILED;
    if (cancels && checked(vnor_endure_cancel(invocation->flash)))
        return EXIT_FAILED;
    int result = does_not_wait ? checked(vnor_endure_wait(invocation->flash, 0, &run))
                               : follow(invocation->flash, &run);
    if (result)
        return result;
    if (does_not_wait || cancels || !run->status || found_its_failure(run))
        result = print_run(invocation, run);
    else
        result = failure(run->status, STOPPED, vnor_flash_name(invocation->flash),
                         format_progress(run).text, run->message, advice_for(run));
    vnor_free(run);
    return result;
}

const struct command endure_command = {
    .name = "endure",
    .summary = "Run erase, program and verify cycles in the daemon",
    .details = "The blocks' data is lost. Ctrl-C or a stop of the daemon stops the run; its erases "
               "stay counted, and --resume goes on with it. The exit status is 0 if the run "
               "reached its count, or the failure that it looked for.",
    .example = "vnor endure boot --block 4 --cycles 100000\n"
               "vnor endure boot --block 4-6 --until-failure --detach",
    .parameters = {PARAMETERS(
        CHIP_NAME, BLOCK_OPTIONS(false),
        {"cycles", NUMBER, "N", "this many cycles of each block", .required = true,
         .group = ACTION_GROUP, .min = 1},
        {"until-failure", FLAG, .help = "cycles until a block fails", .required = true,
         .group = ACTION_GROUP},
        {"detach", FLAG, .help = "start the run, and leave it going"},
        {"attach", FLAG, .help = "follow the chip's run to its end", .required = true,
         .group = ACTION_GROUP},
        {"resume", FLAG, .help = "go on with a run that has been stopped", .required = true,
         .group = ACTION_GROUP},
        {"status", FLAG, .help = "say how far it has come", .required = true,
         .group = ACTION_GROUP},
        {"cancel", FLAG, .help = "stop it", .required = true, .group = ACTION_GROUP})},
    .run = run_endure,
};
