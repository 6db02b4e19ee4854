/* vnor endure. The run is the daemon's; this starts, follows or cancels it. */
#include "client/cli/commands/blocks.h"
#include "client/cli/frame/output.h"
#include "client/cli/frame/process.h"
#include "client/cli/frame/progress.h"
#include "client/cli/frame/session.h"

enum { LOOK_EVERY_MS = 100, ACTION_GROUP = 1 };

static bool starts_a_run(const struct call *call) {
    return arg_given(call, "cycles") || arg_given(call, "until-failure");
}

static int check_usage(const struct call *call) {
    if (starts_a_run(call))
        return blocks_given(call) ? 0 : misuse("endure needs --block or --all");
    if (blocks_given(call) || arg_given(call, "detach"))
        return misuse("--block, --all and --detach go with --cycles or --until-failure");
    return 0;
}

static int start(const struct call *call) {
    struct block_list blocks;
    return blocks_chosen(call, &blocks) ||
           checked(
               vnor_endure(call->flash, blocks.items, blocks.count, arg_number(call, "cycles", 0)));
}

/* Gives the run once it has stopped. An interruption cancels it. */
static int follow(vnor_flash *flash, vnor_endurance **run) {
    for (bool cancelled = false;; vnor_free(*run)) {
        if (interrupted() && !cancelled) {
            vnor_endure_cancel(flash); /* which fails if the run has just ended by itself */
            cancelled = true;
        }
        if (checked(vnor_endure_wait(flash, LOOK_EVERY_MS, run)))
            return EXIT_FAILED;
        if (!(*run)->running)
            return 0;
        progress_update(NULL, (*run)->cycles_done, (*run)->cycles);
    }
}

static bool found_its_failure(const vnor_endurance *run) {
    return run->until_failure && run->status == VNOR_E_FAILED;
}

static struct phrase progress_of(const vnor_endurance *run) {
    return phrase("%s in %s of device time", format_count(run->cycles_done, "cycle").text,
                  format_duration((double)run->elapsed_ns).text);
}

#define STOPPED "the run on %s stopped after %s: %s"

static int print_run(const struct call *call, const vnor_endurance *run) {
    bool failed = !run->running && run->status == VNOR_E_FAILED;
    json_t *result = chip_result(call);
    put_flag(result, "running", run->running);
    put_flag(result, "until_failure", run->until_failure);
    put_text(result, "status", vnor_status_name(run->status));
    put_text(result, "message", run->status ? run->message : NULL);
    put_json(result, "block", failed ? json_integer(run->block) : NULL);
    put_number(result, "cycles", run->cycles);
    put_number(result, "cycles_done", run->cycles_done);
    put_number(result, "elapsed_ns", run->elapsed_ns);

    const char *name = vnor_flash_name(call->flash);
    if (run->running)
        return print_result(call, result, "the run on %s goes on: %s so far (see --attach)", name,
                            progress_of(run).text);
    if (failed)
        return print_result(call, result, "block %u of %s failed after %s", run->block, name,
                            progress_of(run).text);
    if (run->status)
        return print_result(call, result, STOPPED, name, progress_of(run).text, run->message);
    return print_result(call, result, "%s passed %s", name, progress_of(run).text);
}

static int run_endure(struct call *call) {
    if (check_usage(call))
        return EXIT_USAGE;
    if (session_open(call, arg_text(call, "NAME")))
        return EXIT_FAILED;
    bool only_looks = arg_given(call, "detach") || arg_given(call, "status");
    bool cancels = arg_given(call, "cancel");
    vnor_set_progress(call->client, NULL, NULL);
    catch_interrupts();

    vnor_endurance *run;
    if ((starts_a_run(call) && start(call)) ||
        (cancels && checked(vnor_endure_cancel(call->flash))) ||
        (only_looks ? checked(vnor_endure_wait(call->flash, 0, &run)) : follow(call->flash, &run)))
        return EXIT_FAILED;
    int result = only_looks || cancels || !run->status || found_its_failure(run)
                     ? print_run(call, run)
                     : failure(run->status, STOPPED, vnor_flash_name(call->flash),
                               progress_of(run).text, run->message);
    vnor_free(run);
    return result;
}

const struct command endure_command = {
    .name = "endure",
    .summary = "Run erase, program and verify cycles in the daemon",
    .details =
        "The blocks' data is lost. Ctrl-C cancels the run; its erases stay counted. The exit "
        "status is 0 if the run reached its count, or the failure that it looked for.",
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
        {"status", FLAG, .help = "say how far it has come", .required = true,
         .group = ACTION_GROUP},
        {"cancel", FLAG, .help = "stop it", .required = true, .group = ACTION_GROUP})},
    .run = run_endure,
};
