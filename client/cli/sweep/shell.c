#include "client/cli/sweep/shell.h"

#include "client/cli/framework/process.h"
#include "client/cli/framework/supervisor.h"
#include "client/cli/framework/values.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { WATCH_MS = 50 };

static bool is_set(const char *const *variables, const char *entry) {
    for (; *variables; variables++)
        if (strncmp(*variables, entry, strcspn(*variables, "=") + 1) == 0)
            return true;
    return false;
}

/*
 * Returns our environment with `variables` added. The caller frees the array, but not its strings.
 */
static const char **environment_with(const char *const *variables) {
    size_t count = 0, added = 0;
    while (environ[count])
        count++;
    while (variables[added])
        added++;
    const char **all = calloc(count + added + 1, sizeof *all);
    if (!all)
        return NULL;
    memcpy(all, variables, added * sizeof *all);
    for (size_t i = 0; i < count; i++)
        if (!is_set(variables, environ[i]))
            all[added++] = environ[i];
    return all;
}

static void remove_work_folder(const void *path) {
    remove_folder(path);
}

static int spawn(const struct shell *shell, int output, struct supervisor *supervisor) {
    const char **environment = environment_with(shell->variables);
    if (!environment)
        return ENOMEM;
    struct launch launch = {
        .arguments = (char *[]){"/bin/sh", "-c", (char *)shell->command, "sh", NULL},
        .environment = (char **)environment,
        .output = output,
        .in_background = true,
        .cleanup = {remove_work_folder, shell->folder},
    };
    int error = supervisor_start(supervisor, &launch);
    free(environment);
    return error;
}

/* Reads from the pipe, keeping the last OUTPUT_KEPT bytes. Returns false at the end of the file. */
static bool take_output(struct shell *shell, int pipe) {
    char fresh[OUTPUT_KEPT];
    ssize_t size = read(pipe, fresh, sizeof fresh);
    if (size <= 0)
        return size < 0 && errno == EINTR;
    size_t room = OUTPUT_KEPT - size;
    size_t kept = shell->output_size < room ? shell->output_size : room;
    memmove(shell->output, shell->output + shell->output_size - kept, kept);
    for (ssize_t i = 0; i < size; i++)
        shell->output[kept++] = fresh[i] ? fresh[i] : ' ';
    shell->output_size = kept;
    shell->output[kept] = '\0';
    return true;
}

static void await_end(struct shell *shell, const struct supervisor *supervisor, int pipe) {
    struct pollfd fds[] = {{pipe, POLLIN}, {shell->watched, POLLIN}, {supervisor->socket, POLLIN}};
    uint64_t begun_ns = host_time_ns(), watched_ns = begun_ns;
    shell->end = SHELL_ENDED;
    while (shell->end == SHELL_ENDED) {
        bool woken = poll(fds, COUNT_OF(fds), WATCH_MS) > 0;
        if (woken && fds[0].revents && !take_output(shell, pipe))
            fds[0].fd = -1;
        if (woken && fds[2].revents)
            break;
        uint64_t now_ns = host_time_ns();
        if (now_ns - begun_ns >= shell->timeout_ns)
            shell->end = SHELL_TIMED_OUT;
        if ((woken && fds[1].revents) || now_ns - watched_ns >= WATCH_MS * NS_PER_MS) {
            watched_ns = now_ns;
            if (!shell->watch(shell->context))
                shell->end = SHELL_STOPPED;
        }
    }
}

/*
 * Reads the remaining output for a second at most, since a surviving process may keep the pipe
 * open.
 */
static void drain(struct shell *shell, int pipe) {
    struct pollfd fd = {pipe, POLLIN};
    for (uint64_t until_ns = host_time_ns() + NS_PER_S; host_time_ns() < until_ns;)
        if (poll(&fd, 1, WATCH_MS) > 0 && !take_output(shell, pipe))
            return;
}

int shell_run(struct shell *shell) {
    int ends[2];
    struct supervisor supervisor;
    shell->output_size = 0;
    shell->output[0] = '\0';
    if (pipe2(ends, O_CLOEXEC) != 0)
        return errno;
    int error = spawn(shell, ends[1], &supervisor);
    close(ends[1]);
    if (!error) {
        await_end(shell, &supervisor, ends[0]);
        shell->status = supervisor_finish(&supervisor, true);
        drain(shell, ends[0]);
    }
    close(ends[0]);
    return error;
}
