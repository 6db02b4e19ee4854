#include "client/cli/sweep/shell.h"

#include "client/cli/framework/process.h"
#include "client/cli/sweep/serving.h"
#include "lib/base/fork_server.h"
#include "lib/base/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { WATCH_MS = 50 };

/* ---- Starting and ending ---- */

static bool is_set(const char *const *variables, const char *entry) {
    for (; *variables; variables++)
        if (strncmp(*variables, entry, strcspn(*variables, "=") + 1) == 0)
            return true;
    return false;
}

/* Returns our environment with `variables` added, and `extra` unless that is NULL. The caller frees
 * the array, but not its strings. */
static const char **environment_with(const char *const *variables, const char *extra) {
    size_t count = 0, added = 0;
    while (environ[count])
        count++;
    while (variables[added])
        added++;
    const char **all = calloc(count + added + 2, sizeof *all);
    if (!all)
        return NULL;
    memcpy(all, variables, added * sizeof *all);
    for (size_t i = 0; i < count; i++)
        if (!is_set(variables, environ[i]))
            all[added++] = environ[i];
    all[added] = extra;
    return all;
}

static void remove_work_folder(const void *path) {
    remove_folder(path);
}

/* `output` and `server` are the command's ends, or -1. */
static int spawn(struct shell *shell, int output, int server) {
    struct short_string variable = serving_variable(server);
    const char **environment =
        environment_with(shell->variables, server < 0 ? NULL : variable.text);
    if (!environment)
        return ENOMEM;
    struct launch launch = {
        .arguments = (char *[]){"/bin/sh", "-c", (char *)shell->command, "sh", NULL},
        .environment = (char **)environment,
        .output = output < 0 ? STDOUT_FILENO : output,
        .in_background = !shell->in_foreground,
        .inherited = server < 0 ? 0 : server,
        .cleanup = {remove_work_folder, shell->folder},
    };
    int error = supervisor_start(&shell->supervisor, &launch);
    free(environment);
    return error;
}

static void close_pair(int first, int second) {
    if (first >= 0)
        close(first);
    if (second >= 0)
        close(second);
}

static int open_shell(struct shell *shell) {
    int output[2] = {-1, -1}, server[2] = {-1, -1}, error = 0;
    bool offers = shell->may_serve && !shell->declined && !shell->in_foreground;
    if ((!shell->in_foreground &&
         (pipe2(output, O_CLOEXEC) != 0 || fcntl(output[0], F_SETFL, O_NONBLOCK) != 0)) ||
        (offers && socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, server) != 0))
        error = errno;
    if (!error)
        error = spawn(shell, output[1], server[1]);
    close_pair(output[1], server[1]);
    if (error)
        close_pair(output[0], server[0]);
    shell->pipe = output[0];
    shell->server = server[0];
    shell->is_open = !error;
    return error;
}

/* Reads from the pipe, keeping the last OUTPUT_KEPT bytes. Returns false if it has no more now. */
static bool take_output(struct shell *shell) {
    char fresh[OUTPUT_KEPT];
    ssize_t size = shell->pipe < 0 ? 0 : read(shell->pipe, fresh, sizeof fresh);
    if (size <= 0)
        return false;
    size_t kept = min_u64(shell->output_size, OUTPUT_KEPT - size);
    memmove(shell->output, shell->output + shell->output_size - kept, kept);
    for (ssize_t i = 0; i < size; i++)
        shell->output[kept++] = fresh[i] ? fresh[i] : ' ';
    shell->output_size = kept;
    shell->output[kept] = '\0';
    return true;
}

/* A process that could not be ended may go on writing, so this reads no more than a pipe holds. */
static void drain(struct shell *shell) {
    enum { MOST_READS = (1 << 20) / OUTPUT_KEPT };
    for (int reads = 0; reads < MOST_READS && take_output(shell); reads++)
        continue;
}

/* Returns the command's status, unless that has been taken. */
static int end_all(struct shell *shell) {
    int status = supervisor_finish(&shell->supervisor, true);
    drain(shell);
    close_pair(shell->pipe, shell->server);
    shell->is_open = shell->is_serving = false;
    return status;
}

void shell_close(struct shell *shell) {
    if (shell->is_open)
        end_all(shell);
}

/* ---- One run ---- */

static void tell_server(const struct shell *shell, enum fork_message_kind kind) {
    struct fork_message message = {.kind = kind};
    send(shell->server, &message, sizeof message, MSG_NOSIGNAL | MSG_DONTWAIT);
}

/* What has become of a run. Unless it has ended cleanly, the shell must start afresh. */
enum progress { GOES_ON, ENDED_CLEANLY, ENDED, MUST_BE_ENDED, CANNOT_FORK };

static enum fork_message_kind judge_offer(struct shell *shell, const struct fork_message *offer) {
    if (shell->declined)
        return FORK_DECLINE;
    if (shell->is_serving || !serving_is_safe(shell->command, shell->supervisor.pid, offer))
        shell->declined = IS_ONLY_A_PART;
    else if (shell->has_looked(shell->context))
        shell->declined = HAS_LOOKED;
    shell->is_serving |= !shell->declined;
    return shell->declined ? FORK_DECLINE : FORK_RUN;
}

static enum progress hear_server(struct shell *shell) {
    struct fork_message message = {0};
    if (recv(shell->server, &message, sizeof message, MSG_DONTWAIT) != sizeof message)
        return GOES_ON;
    if (message.kind == FORK_OFFER) {
        tell_server(shell, judge_offer(shell, &message));
        return GOES_ON;
    }
    if (!shell->is_serving)
        return GOES_ON;
    shell->status = message.first;
    if (message.kind == FORK_FAILED)
        return CANNOT_FORK;
    return message.second ? ENDED : ENDED_CLEANLY;
}

static enum progress hear_supervisor(struct shell *shell) {
    if (shell->in_foreground || !supervisor_take_status(&shell->supervisor, &shell->status))
        return MUST_BE_ENDED;
    /* A server that has died, or an offer that was declined, may have left messages behind. */
    bool has_talked = shell->is_serving || (shell->declined && shell->server >= 0);
    return has_talked ? ENDED : ENDED_CLEANLY;
}

static enum progress await_end(struct shell *shell) {
    struct pollfd fds[] = {
        {shell->pipe, POLLIN}, {shell->server, POLLIN}, {shell->supervisor.socket, POLLIN}};
    enum progress progress = GOES_ON;
    for (uint64_t begun_ns = host_time_ns(), watched_ns = begun_ns; progress == GOES_ON;) {
        bool is_woken = poll(fds, COUNT_OF(fds), WATCH_MS) > 0;
        if (is_woken && fds[0].revents)
            take_output(shell);
        if (is_woken && fds[2].revents)
            return hear_supervisor(shell);
        if (is_woken && fds[1].revents && (progress = hear_server(shell)) != GOES_ON)
            break;
        uint64_t now_ns = host_time_ns();
        if (shell->timeout_ns && now_ns - begun_ns >= shell->timeout_ns)
            shell->end = SHELL_TIMED_OUT;
        if (now_ns - watched_ns >= WATCH_MS * NS_PER_MS) {
            watched_ns = now_ns;
            if (!shell->watch(shell->context))
                shell->end = SHELL_STOPPED;
        }
        if (shell->end != SHELL_ENDED)
            progress = MUST_BE_ENDED;
    }
    return progress;
}

int shell_run(struct shell *shell) {
    shell->output_size = 0;
    shell->output[0] = '\0';
    shell->end = SHELL_ENDED;
    int error = 0;
    if (shell->is_serving)
        tell_server(shell, FORK_RUN);
    else if (shell->is_open)
        supervisor_run_again(&shell->supervisor);
    else if ((error = open_shell(shell)))
        return error;

    enum progress progress = await_end(shell);
    if (progress == ENDED_CLEANLY)
        drain(shell);
    else if (progress == MUST_BE_ENDED)
        shell->status = end_all(shell);
    else
        end_all(shell);
    return progress == CANNOT_FORK ? shell->status : 0;
}
