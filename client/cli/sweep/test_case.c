#include "client/cli/sweep/test_case.h"

#include "client/cli/framework/process.h"
#include "client/cli/framework/supervisor.h"
#include "client/cli/sweep/profile.h"
#include "client/cli/sweep/shell.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* A command gets this long after its cut to exit by itself, since a driver may poll for ever. */
#define GRACE_NS (200 * NS_PER_MS)

struct test_case {
    struct worker *worker;
    struct outcome *outcome;
    vnor_flash *copy;
    char folder[PATH_MAX];

    /* The remaining fields describe the command that is running. */
    const char *role;
    const struct point *point; /* NULL if it is not to be cut */
    uint64_t cut_seen_ns;
    struct profiler profiler;
    struct shell shell;
};

bool worker_fail(struct worker *worker, vnor_status status, const char *message) {
    if (!worker->error.status) {
        worker->error.status = vnor_status_name(status);
        snprintf(worker->error.text, sizeof worker->error.text, "%s", message);
    }
    return false;
}

static bool fail_system(struct worker *worker, const char *what, int error) {
    char cause[128];
    worker_fail(worker, VNOR_E_FAILED,
                short_printf("cannot %s: %s", what, strerror_r(error, cause, sizeof cause)).text);
    worker->error.status = "system";
    return false;
}

static bool worker_check(struct worker *worker, vnor_status status) {
    return !status || worker_fail(worker, status, vnor_last_error());
}

bool worker_open(struct worker *worker, const struct sweep_config *config) {
    *worker = (struct worker){.config = config};
    return worker_check(worker, vnor_connect(config->address, &worker->client)) &&
           worker_check(worker, vnor_open(worker->client, config->base, &worker->base));
}

int worker_close(struct worker *worker) {
    vnor_disconnect(worker->client);
    if (!worker->error.status)
        return 0;
    cli_error_set(worker->error.status, "%s", worker->error.text);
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

struct chip_status {
    bool armed;
    size_t peers;
};

static bool get_status(struct test_case *test, struct chip_status *out) {
    vnor_info *info;
    if (!worker_check(test->worker, vnor_get_info(test->copy, &info)))
        return false;
    *out = (struct chip_status){info->cut, info->peer_count};
    vnor_free(info);
    return true;
}

static bool watch(void *context) {
    struct test_case *test = context;
    struct chip_status chip_status = {.armed = true};
    if (*test->worker->config->stop || !worker_check(test->worker, profile_poll(&test->profiler)) ||
        (test->point && !test->cut_seen_ns && !get_status(test, &chip_status)))
        return false;
    if (!chip_status.armed)
        test->cut_seen_ns = host_time_ns();
    return !test->cut_seen_ns || host_time_ns() - test->cut_seen_ns < GRACE_NS;
}

static bool execute(struct test_case *test, const char *command) {
    const struct sweep_config *config = test->worker->config;
    char address[PATH_MAX + 16], folder[PATH_MAX + 16];
    struct short_string chip = short_printf("VNOR_CHIP=%s", vnor_flash_name(test->copy));
    snprintf(address, sizeof address, "VNOR_ADDRESS=%s", config->address);
    snprintf(folder, sizeof folder, "VNOR_SWEEP_DIR=%s", test->folder);
    test->cut_seen_ns = 0;
    test->shell = (struct shell){
        .command = command,
        .variables = WORDS(address, chip.text, folder),
        .folder = test->folder,
        .timeout_ns = config->timeout_ns,
        .watch = watch,
        .context = test,
        .watched = test->profiler.events ? vnor_subscription_fd(test->profiler.events) : -1,
    };
    int error = shell_run(&test->shell);
    if (error)
        return fail_system(test->worker, "start a command", error);
    return !*config->stop && !test->worker->error.status;
}

/*
 * Waits until the daemon has seen the command disconnect, and for any operation that it left
 * running.
 */
static bool wait_until_idle(struct test_case *test, size_t peers_before,
                            struct chip_status *chip_status) {
    for (uint64_t until_ns = host_time_ns() + NS_PER_S; host_time_ns() < until_ns; usleep(200)) {
        if (!get_status(test, chip_status))
            return false;
        if (chip_status->peers <= peers_before)
            break;
    }
    vnor_wait_ready(test->copy); /* This fails harmlessly on a chip that is off or hung. */
    return get_status(test, chip_status);
}

static bool set_verdict(struct test_case *test, int verdict, struct short_string reason) {
    struct outcome *outcome = test->outcome;
    outcome->verdict = verdict;
    outcome->reason = strdup(reason.text);
    outcome->output = strdup(test->shell.output);
    return (outcome->reason && outcome->output) ||
           worker_fail(test->worker, VNOR_E_NO_MEMORY, "out of memory");
}

/*
 * Gives the verdict on a command. After a cut its exit status is ignored, because on a real board
 * the processor would have lost power too.
 */
static bool decide_verdict(struct test_case *test, bool still_armed) {
    const struct shell *shell = &test->shell;
    if (test->point && !still_armed)
        return true;
    if (shell->end == SHELL_TIMED_OUT)
        return set_verdict(test, FAILED,
                           short_printf("the %s timed out after %s", test->role,
                                        format_duration((double)shell->timeout_ns).text));
    if (test->point)
        return set_verdict(
            test, NOT_REPEATABLE,
            short_printf("the %s is not repeatable: it ended without reaching the cut in "
                         "its operation %" PRIu64,
                         test->role, test->point->operation));
    if (WIFSIGNALED(shell->status))
        return set_verdict(
            test, FAILED,
            short_printf("the %s died of signal %d", test->role, WTERMSIG(shell->status)));
    return WEXITSTATUS(shell->status) == 0 ||
           set_verdict(test, FAILED,
                       short_printf("the %s exited with status %d", test->role,
                                    WEXITSTATUS(shell->status)));
}

static vnor_status arm(vnor_flash *flash, const struct point *point) {
    vnor_cut cut = VNOR_CUT_INIT;
    cut.kind = point->position.kind;
    cut.operation = point->operation;
    cut.fraction = point->position.millionths / 1e6;
    return vnor_arm_cut(flash, &cut);
}

/* Runs a command on a powered chip, and leaves the chip off. */
static bool run_command(struct test_case *test, const char *command, struct profile *profile) {
    struct worker *worker = test->worker;
    struct chip_status before, after;
    bool done =
        (!test->point || worker_check(worker, arm(test->copy, test->point))) &&
        (!profile || worker_check(worker, profile_begin(&test->profiler, test->copy, profile))) &&
        get_status(test, &before) && execute(test, command) &&
        wait_until_idle(test, before.peers, &after) && decide_verdict(test, after.armed) &&
        worker_check(worker, vnor_set_power(test->copy, false)) &&
        (!profile || worker_check(worker, profile_finish(&test->profiler, test->copy)));
    profile_end(&test->profiler);
    return done;
}

/* ---- The commands in turn -------------------------------------------------------------------- */

static bool power_up(struct test_case *test) {
    vnor_status status = vnor_set_power(test->copy, true);
    if (!status)
        status = vnor_wait_ready(test->copy);
    /* If the workload was cut with RP low, it is the check's job to raise RP. */
    return status == VNOR_E_RESET || worker_check(test->worker, status);
}

static bool run_commands(struct test_case *test, struct profile *profile) {
    const struct sweep_config *config = test->worker->config;
    const struct cuts *cuts = &test->outcome->cuts;
    /*
     * Command 0 is the workload, and the others are checks. A run that only profiles has no check.
     */
    size_t last = cuts->depth || profile ? cuts->depth : 1;
    for (size_t i = 0; i <= last && test->outcome->verdict == PASSED; i++) {
        test->role = i ? "check" : "workload";
        test->point = i < cuts->depth ? &cuts->points[i] : NULL;
        if (i == last && config->keep &&
            !worker_check(test->worker, vnor_clone(test->copy, NULL, config->keep, NULL, NULL)))
            return false;
        if ((i && !power_up(test)) ||
            !run_command(test, i ? config->check : config->run, i == cuts->depth ? profile : NULL))
            return false;
    }
    return true;
}

static bool run_in_folder(struct test_case *test, struct profile *profile) {
    const char *parent = getenv("TMPDIR");
    snprintf(test->folder, sizeof test->folder, "%s/vnor-sweep-XXXXXX",
             parent && *parent ? parent : "/tmp");
    if (!mkdtemp(test->folder))
        return fail_system(test->worker, "make a temporary folder", errno);
    bool done = run_commands(test, profile);
    remove_folder(test->folder);
    return done;
}

bool test_case_run(struct worker *worker, const struct cuts *cuts, struct profile *profile,
                   struct outcome **out) {
    *out = calloc(1, sizeof **out);
    struct test_case test = {.worker = worker, .outcome = *out};
    if (!test.outcome)
        return worker_fail(worker, VNOR_E_NO_MEMORY, "out of memory");
    test.outcome->cuts = *cuts;
    uint64_t begun_ns = host_time_ns();
    vnor_copy_options options = VNOR_COPY_OPTIONS_INIT;
    options.scratch = true;
    if (!worker_check(worker, vnor_clone(worker->base, NULL, NULL, &options, &test.copy)))
        return false;
    bool done = run_in_folder(&test, profile);
    done &= worker_check(worker, vnor_delete(worker->client, vnor_flash_name(test.copy)));
    vnor_close(test.copy);
    test.outcome->elapsed_ns = host_time_ns() - begun_ns;
    return done;
}
