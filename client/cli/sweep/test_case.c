#include "client/cli/sweep/test_case.h"

#include "client/cli/framework/output.h"
#include "client/cli/framework/process.h"

#include <string.h>

static bool put_marks(struct worker *worker, const vnor_mark_list *marks, size_t count,
                      bool is_lasting) {
    return worker_check_system(worker, "write the file of marks",
                               workspace_put_marks(&worker->workspace, marks, count, is_lasting));
}

/* Gets the chip and the marks ready for the next check, after a command has been cut. */
static bool power_up(struct worker *worker) {
    vnor_status status = vnor_set_power(worker->flash, false);
    if (!status)
        status = vnor_set_power(worker->flash, true);
    if (!status)
        status = vnor_wait_ready(worker->flash);
    /* If the command was cut with RP low, it is the check's job to raise RP. */
    vnor_mark_list *marks = NULL;
    bool done = (status == VNOR_E_RESET || worker_check(worker, status)) &&
                worker_check(worker, vnor_get_marks(worker->flash, &marks)) &&
                put_marks(worker, marks, marks->count, false);
    vnor_free(marks);
    return done;
}

static bool take_findings(struct worker *worker, vnor_event_list **out) {
    *out = NULL;
    return !worker->finding_count ||
           worker_check(worker, vnor_get_findings(worker->flash, true, out));
}

/* With --only, the workload has not been recorded, so the cut cannot be described. */
static bool cut_live_workload(struct worker *worker, const vnor_cut *cut, struct outcome *outcome) {
    const struct sweep *sweep = worker->sweep;
    vnor_event_list *of_workload = NULL;
    bool done =
        (sweep->options.only || worker_replay(worker, sweep->recording, cut, &outcome->hit)) &&
        worker_replay(worker, sweep->recording, NULL, NULL) &&
        worker_run(worker, WORKLOAD, cut, NULL, &outcome->verdict) &&
        take_findings(worker, &of_workload) && power_up(worker);
    vnor_free(of_workload);
    return done;
}

static bool cut_recording(struct worker *worker, const vnor_cut *cut, struct outcome *outcome) {
    const struct sweep *sweep = worker->sweep;
    if (!worker_replay(worker, sweep->recording, cut, &outcome->hit))
        return false;
    if (sweep->options.in_foreground)
        notice("%s", outcome->hit->text);
    return put_marks(worker, sweep->marks, min_u64(outcome->hit->marks, sweep->marks->count), true);
}

/* Leaves the chip powered up after the last of the cuts, unless a command fails on the way. */
static bool make_cuts(struct worker *worker, const struct cut_chain *cuts,
                      struct outcome *outcome) {
    if (!cuts->earlier && worker->sweep->options.is_live)
        return cut_live_workload(worker, &cuts->cut, outcome);
    if (!cuts->earlier)
        return cut_recording(worker, &cuts->cut, outcome);
    if (!make_cuts(worker, cuts->earlier, outcome))
        return false;
    return outcome->verdict.kind != PASSED ||
           (worker_run(worker, CHECK, &cuts->cut, NULL, &outcome->verdict) && power_up(worker));
}

/* A folder that cannot be written is no reason to give up the chip, or the check. */
static bool keep(struct worker *worker, const char *name) {
    char folder[PATH_MAX];
    if (!worker_check(worker, vnor_clone(worker->flash, NULL, name, NULL, NULL)))
        return false;
    int error = workspace_keep(&worker->workspace, name, folder);
    if (error)
        notice("kept the chip as %s, but cannot write %s: %s", name, folder, strerror(error));
    else
        notice("kept the chip, the marks and the folder: VNOR_CHIP=%s VNOR_SWEEP_MARKS=%s/marks "
               "VNOR_SWEEP_DIR=%s/files",
               name, folder, folder);
    return true;
}

static bool run_check(struct worker *worker, uint64_t *recording, struct outcome *outcome) {
    const char *name = worker->sweep->options.keep;
    return (!name || keep(worker, name)) &&
           worker_run(worker, CHECK, NULL, recording, &outcome->verdict) &&
           take_findings(worker, &outcome->findings);
}

bool test_case_run(struct worker *worker, const struct cut_chain *cuts, uint64_t *recording,
                   struct outcome *out) {
    uint64_t begun_ns = host_time_ns();
    *out = (struct outcome){.cuts = cuts};
    if (recording)
        *recording = 0;
    bool done = worker_check_system(worker, "empty a temporary folder",
                                    workspace_empty_files(&worker->workspace)) &&
                make_cuts(worker, cuts, out) &&
                (out->verdict.kind != PASSED || run_check(worker, recording, out));
    out->elapsed_ns = host_time_ns() - begun_ns;
    return done;
}

void outcome_free(struct outcome *outcome) {
    vnor_free(outcome->hit);
    vnor_free(outcome->findings);
}
