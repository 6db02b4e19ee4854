#include "client/cli/sweep/trial.h"

#include "client/cli/frame/folder.h"
#include "client/cli/frame/progress.h"
#include "client/cli/sweep/census.h"
#include "client/cli/sweep/shell.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* How long a command may outlive its cut, to end by itself. A driver may well poll for ever. */
#define GRACE_NS (200 * NS_PER_MS)

struct trial {
    struct bench *bench;
    struct outcome *outcome;
    vnor_flash *copy;
    char folder[PATH_MAX];

    /* Of the command that is running: */
    const char *role;
    const struct point *point; /* NULL if it is not to be cut */
    uint64_t cut_seen_ns;
    struct census_taker taker;
    struct shell shell;
};

bool bench_fail(struct bench *bench, vnor_status status, const char *sentence) {
    if (!bench->problem.status) {
        bench->problem.status = vnor_status_name(status);
        snprintf(bench->problem.text, sizeof bench->problem.text, "%s", sentence);
    }
    return false;
}

static bool fail_system(struct bench *bench, const char *what, int error) {
    char cause[128];
    bench_fail(bench, VNOR_E_FAILED,
               phrase("cannot %s: %s", what, strerror_r(error, cause, sizeof cause)).text);
    bench->problem.status = "system";
    return false;
}

static bool good(struct bench *bench, vnor_status status) {
    return !status || bench_fail(bench, status, vnor_last_error());
}

bool bench_open(struct bench *bench, const struct setup *setup) {
    *bench = (struct bench){.setup = setup};
    return good(bench, vnor_connect(setup->address, &bench->client)) &&
           good(bench, vnor_open(bench->client, setup->base, &bench->base));
}

int bench_close(struct bench *bench) {
    vnor_disconnect(bench->client);
    if (!bench->problem.status)
        return 0;
    problem_set(bench->problem.status, "%s", bench->problem.text);
    return EXIT_FAILED;
}

void outcome_free(struct outcome *outcome) {
    for (struct outcome *next; outcome; outcome = next) {
        next = outcome->next;
        free(outcome->reason);
        free(outcome->output);
        free(outcome);
    }
}

/* ---- One command ----------------------------------------------------------------------------- */

struct look {
    bool armed;
    size_t peers;
};

static bool look_at(struct trial *trial, struct look *out) {
    vnor_info *info;
    if (!good(trial->bench, vnor_get_info(trial->copy, &info)))
        return false;
    *out = (struct look){info->cut, info->peer_count};
    vnor_free(info);
    return true;
}

static bool watch(void *context) {
    struct trial *trial = context;
    struct look look = {.armed = true};
    if (*trial->bench->setup->stop || !good(trial->bench, census_follow(&trial->taker)) ||
        (trial->point && !trial->cut_seen_ns && !look_at(trial, &look)))
        return false;
    if (!look.armed)
        trial->cut_seen_ns = host_time_ns();
    return !trial->cut_seen_ns || host_time_ns() - trial->cut_seen_ns < GRACE_NS;
}

static bool execute(struct trial *trial, const char *command) {
    const struct setup *setup = trial->bench->setup;
    char address[PATH_MAX + 16], folder[PATH_MAX + 16];
    struct phrase chip = phrase("VNOR_CHIP=%s", vnor_flash_name(trial->copy));
    snprintf(address, sizeof address, "VNOR_ADDRESS=%s", setup->address);
    snprintf(folder, sizeof folder, "VNOR_SWEEP_DIR=%s", trial->folder);
    trial->cut_seen_ns = 0;
    trial->shell = (struct shell){
        .command = command,
        .variables = WORDS(address, chip.text, folder),
        .folder = trial->folder,
        .timeout_ns = setup->timeout_ns,
        .watch = watch,
        .context = trial,
        .watched = trial->taker.events ? vnor_subscription_fd(trial->taker.events) : -1,
    };
    int error = shell_run(&trial->shell);
    if (error)
        return fail_system(trial->bench, "start a command", error);
    return !*setup->stop && !trial->bench->problem.status;
}

/* Waits until the daemon has seen the command go, and for the operation that it may have left. */
static bool settle(struct trial *trial, size_t peers_before, struct look *look) {
    for (uint64_t until_ns = host_time_ns() + NS_PER_S; host_time_ns() < until_ns; usleep(200)) {
        if (!look_at(trial, look))
            return false;
        if (look->peers <= peers_before)
            break;
    }
    vnor_wait_ready(trial->copy); /* which fails, rightly, on a chip that is off or hangs */
    return look_at(trial, look);
}

static bool give_verdict(struct trial *trial, int verdict, struct phrase reason) {
    struct outcome *outcome = trial->outcome;
    outcome->verdict = verdict;
    outcome->reason = strdup(reason.text);
    outcome->output = strdup(trial->shell.output);
    return (outcome->reason && outcome->output) ||
           bench_fail(trial->bench, VNOR_E_NO_MEMORY, "out of memory");
}

/* What a command makes of its cut does not count: on a board it would not have lived to tell. */
static bool judge(struct trial *trial, bool still_armed) {
    const struct shell *shell = &trial->shell;
    if (trial->point && !still_armed)
        return true;
    if (shell->end == SHELL_TIMED_OUT)
        return give_verdict(trial, FAILED,
                            phrase("the %s timed out after %s", trial->role,
                                   format_duration((double)shell->timeout_ns).text));
    if (trial->point)
        return give_verdict(trial, UNREPEATED,
                            phrase("the %s is not repeatable: it ended without reaching the cut in "
                                   "its operation %" PRIu64,
                                   trial->role, trial->point->operation));
    if (WIFSIGNALED(shell->status))
        return give_verdict(
            trial, FAILED,
            phrase("the %s died of signal %d", trial->role, WTERMSIG(shell->status)));
    return WEXITSTATUS(shell->status) == 0 ||
           give_verdict(
               trial, FAILED,
               phrase("the %s exited with status %d", trial->role, WEXITSTATUS(shell->status)));
}

static vnor_status arm(vnor_flash *flash, const struct point *point) {
    vnor_cut cut = VNOR_CUT_INIT;
    cut.kind = point->place.kind;
    cut.operation = point->operation;
    cut.fraction = point->place.millionths / 1e6;
    return vnor_arm_cut(flash, &cut);
}

/* Runs a command on a chip that is up, and leaves the chip off. */
static bool run_command(struct trial *trial, const char *command, struct census *census) {
    struct bench *bench = trial->bench;
    struct look before, after;
    bool done = (!trial->point || good(bench, arm(trial->copy, trial->point))) &&
                (!census || good(bench, census_begin(&trial->taker, trial->copy, census))) &&
                look_at(trial, &before) && execute(trial, command) &&
                settle(trial, before.peers, &after) && judge(trial, after.armed) &&
                good(bench, vnor_set_power(trial->copy, false)) &&
                (!census || good(bench, census_finish(&trial->taker, trial->copy)));
    census_end(&trial->taker);
    return done;
}

/* ---- The commands in turn -------------------------------------------------------------------- */

static bool power_up(struct trial *trial) {
    vnor_status status = vnor_set_power(trial->copy, true);
    if (!status)
        status = vnor_wait_ready(trial->copy);
    /* A workload that was cut with RP low leaves it to the check to raise it. */
    return status == VNOR_E_RESET || good(trial->bench, status);
}

static bool run_commands(struct trial *trial, struct census *census) {
    const struct setup *setup = trial->bench->setup;
    const struct cuts *cuts = &trial->outcome->cuts;
    size_t last = cuts->depth || census ? cuts->depth : 1; /* counting a workload needs no check */
    for (size_t i = 0; i <= last && trial->outcome->verdict == PASSED; i++) {
        trial->role = i ? "check" : "workload";
        trial->point = i < cuts->depth ? &cuts->points[i] : NULL;
        if (i == last && setup->keep &&
            !good(trial->bench, vnor_clone(trial->copy, NULL, setup->keep, NULL, NULL)))
            return false;
        if ((i && !power_up(trial)) ||
            !run_command(trial, i ? setup->check : setup->run, i == cuts->depth ? census : NULL))
            return false;
    }
    return true;
}

static bool run_in_folder(struct trial *trial, struct census *census) {
    const char *parent = getenv("TMPDIR");
    snprintf(trial->folder, sizeof trial->folder, "%s/vnor-sweep-XXXXXX",
             parent && *parent ? parent : "/tmp");
    if (!mkdtemp(trial->folder))
        return fail_system(trial->bench, "make a temporary folder", errno);
    bool done = run_commands(trial, census);
    remove_folder(trial->folder);
    return done;
}

bool trial_run(struct bench *bench, const struct cuts *cuts, struct census *census,
               struct outcome **out) {
    struct trial trial = {.bench = bench, .outcome = *out = calloc(1, sizeof **out)};
    if (!trial.outcome)
        return bench_fail(bench, VNOR_E_NO_MEMORY, "out of memory");
    trial.outcome->cuts = *cuts;
    uint64_t begun_ns = host_time_ns();
    vnor_copy_options options = VNOR_COPY_OPTIONS_INIT;
    options.scratch = true;
    if (!good(bench, vnor_clone(bench->base, NULL, NULL, &options, &trial.copy)))
        return false;
    bool done = run_in_folder(&trial, census);
    done &= good(bench, vnor_delete(bench->client, vnor_flash_name(trial.copy)));
    vnor_close(trial.copy);
    trial.outcome->elapsed_ns = host_time_ns() - begun_ns;
    return done;
}
