#include "client/cli/sweep/workload.h"

#include "client/cli/framework/input_file.h"
#include "client/cli/framework/process.h"

#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

static const struct cut_chain no_cut = {.cut = VNOR_CUT_INIT, .id = "none"};

/* A sweep on the real clock would spend its time waiting. */
static void choose_clock(struct sweep *sweep, vnor_clock own) {
    vnor_clock usual = own == VNOR_CLOCK_REAL ? VNOR_CLOCK_SKIP : own;
    sweep->copy_options =
        (vnor_copy_options){.struct_size = sizeof sweep->copy_options,
                            .scratch = true,
                            .set_clock = true,
                            .clock = arg_number(sweep->invocation, "clock", usual)};
}

static bool has_ended(const struct sweep *sweep, const struct report *report) {
    return report->failed || *sweep->stop;
}

/* Runs the workload uncut, and records it. `info` is left alone if the workload fails. */
static int run_once(struct worker *worker, struct report *report, uint64_t *recording,
                    vnor_recording_info **info) {
    struct outcome outcome = {.cuts = &no_cut};
    uint64_t begun_ns = host_time_ns();
    if (!worker_check_system(worker, "empty a temporary folder",
                             workspace_empty_files(&worker->workspace)) ||
        !worker_run(worker, WORKLOAD, NULL, recording, &outcome.verdict))
        return worker_status(worker);
    outcome.elapsed_ns = host_time_ns() - begun_ns;
    if (outcome.verdict.kind != PASSED)
        return report_add(report, &outcome);
    return checked(vnor_recording_finish(worker->client, *recording, info));
}

/* The chip ignores a driver's mistakes, so they may be why the recording lacks operations. */
static int tell_findings(const struct sweep *sweep, struct worker *worker, vnor_clock own_clock) {
    vnor_event_list *findings;
    if (!worker->finding_count || *sweep->stop)
        return 0;
    if (checked(vnor_get_findings(worker->flash, false, &findings)))
        return EXIT_FAILED;
    if (findings->count)
        notice("the workload has caused %s; the first is %s: %s",
               format_count(worker->finding_count, "finding").text, findings->items[0]->name,
               findings->items[0]->text);
    if (own_clock != sweep->copy_options.clock && !arg_given(sweep->invocation, "clock"))
        notice("the workload has run on the skip clock; if it sleeps, give --clock real");
    vnor_free(findings);
    return 0;
}

static int compare_runs(struct report *report, const vnor_recording_info *first,
                        const vnor_recording_info *second) {
    if (first->operations != second->operations)
        return failure(VNOR_E_MISMATCH,
                       "the workload is not repeatable: it made %s, and then %" PRIu64
                       " (does it depend on the time, on chance, or on files that it leaves? "
                       "--record runs it only once)",
                       format_count(first->operations, "operation").text, second->operations);
    if (first->cells_checksum != second->cells_checksum) {
        report->repeatable = false;
        notice("the workload is not repeatable: two runs left different data, so a replay may "
               "differ from its failure");
    }
    return 0;
}

static int run_again(const struct sweep *sweep, struct worker *worker, struct report *report) {
    uint64_t recording = 0;
    vnor_recording_info *info = NULL;
    if (!worker_replay(worker, sweep->recording, NULL, NULL))
        return worker_status(worker);
    int result = run_once(worker, report, &recording, &info);
    if (!result && info)
        result = compare_runs(report, sweep->info, info) ||
                 checked(vnor_recording_delete(worker->client, recording));
    vnor_free(info);
    return result;
}

/* A live workload that is cut only once is not run here. Its recording then holds only the chip. */
static int record_command(struct sweep *sweep, struct worker *worker, struct report *report) {
    const struct sweep_options *options = &sweep->options;
    vnor_info *chip;
    if (checked(vnor_get_info(sweep->invocation->flash, &chip)))
        return EXIT_FAILED;
    vnor_clock own_clock = chip->options->clock;
    choose_clock(sweep, own_clock);
    vnor_free(chip);
    if (!worker_copy_chip(worker, vnor_flash_name(sweep->invocation->flash), &sweep->copy_options))
        return worker_status(worker);
    if (options->is_live && options->only)
        return checked(vnor_record(worker->flash, &sweep->recording)) ||
               checked(vnor_recording_finish(worker->client, sweep->recording, &sweep->info));

    int result = run_once(worker, report, &sweep->recording, &sweep->info) ||
                 tell_findings(sweep, worker, own_clock);
    if (!result && !has_ended(sweep, report) && options->is_live)
        result = run_again(sweep, worker, report);
    if (!result && !has_ended(sweep, report) && !sweep->info->operations)
        return invalid_input(
            "the workload made no program or erase (does it open the chip that VNOR_CHIP names?)");
    return result;
}

static int load_file(struct sweep *sweep, struct worker *worker, struct report *report) {
    const char *path = arg_text(sweep->invocation, "recording");
    bool is_input = is_standard_stream(path);
    int fd = is_input ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return system_failure("cannot read %s", path);
    struct stat about;
    /* A replay cannot read a pipe again, so the report saves such a recording itself. */
    if (!is_input && fstat(fd, &about) == 0 && S_ISREG(about.st_mode))
        report_set_recording(report, path);
    int result = checked(vnor_recording_load(worker->client, fd, &sweep->recording)) ||
                 checked(vnor_recording_finish(worker->client, sweep->recording, &sweep->info));
    if (!is_input)
        close(fd);
    if (result)
        return input_error_at(path, 0);
    choose_clock(sweep, sweep->info->options->clock);
    return 0;
}

static int save_file(const struct sweep *sweep, struct output_file *file, struct report *report) {
    if (checked(vnor_recording_save(sweep->invocation->client, sweep->recording,
                                    fileno(file->stream)))) {
        output_discard(file);
        return input_error_at(file->path, 0);
    }
    struct stat about;
    int result = output_commit(file);
    if (!result && stat(file->path, &about) == 0 && S_ISREG(about.st_mode))
        report_set_recording(report, file->path);
    return result;
}

/* The chip at the end of the recording has all its marks. */
static int fetch_marks(struct sweep *sweep, struct worker *worker) {
    if (worker_replay(worker, sweep->recording, &no_cut.cut, NULL))
        worker_check(worker, vnor_get_marks(worker->flash, &sweep->marks));
    return worker_status(worker);
}

int workload_record(struct sweep *sweep, struct worker *worker, struct report *report) {
    const char *path = arg_text(sweep->invocation, "save");
    struct output_file file;
    if (path && output_open_large(&file, path))
        return EXIT_FAILED;
    int result = sweep->options.workload ? record_command(sweep, worker, report)
                                         : load_file(sweep, worker, report);
    if (path && (result || has_ended(sweep, report)))
        output_discard(&file);
    else if (path)
        result = save_file(sweep, &file, report);
    if (result || has_ended(sweep, report) || !sweep->options.check || sweep->options.is_live)
        return result;
    return fetch_marks(sweep, worker);
}
