#include "client/cli/sweep/shell.h"

#include "client/cli/frame/progress.h"
#include "client/cli/frame/values.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { WATCH_MS = 50 };

static bool is_set(const char *const *variables, const char *entry) {
    for (; *variables; variables++)
        if (strncmp(*variables, entry, strcspn(*variables, "=") + 1) == 0)
            return true;
    return false;
}

/* The caller frees the array, but not its strings. */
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

static int spawn(const struct shell *shell, int output, pid_t *pid) {
    const char **environment = environment_with(shell->variables);
    if (!environment)
        return ENOMEM;
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&files);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    int error = ENOMEM;
    if (!posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO) &&
        !posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO) &&
        !posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0))
        error =
            posix_spawn(pid, "/bin/sh", &files, &attributes,
                        (char *[]){"sh", "-c", (char *)shell->command, NULL}, (char **)environment);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    free(environment);
    return error;
}

/* False once all writers have closed the pipe. */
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
    shell->output[shell->output_size = kept] = '\0';
    return true;
}

/* Without reaping it, so that its group's number cannot go to another. */
static bool has_ended(pid_t pid) {
    siginfo_t info = {0};
    return waitid(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

static void await_end(struct shell *shell, pid_t pid, int pipe) {
    int pidfd = (int)syscall(SYS_pidfd_open, pid, 0); /* some containers forbid it */
    struct pollfd fds[] = {{pipe, POLLIN}, {shell->watched, POLLIN}, {pidfd, POLLIN}};
    uint64_t begun_ns = host_time_ns(), watched_ns = begun_ns;
    shell->end = SHELL_ENDED;
    while (shell->end == SHELL_ENDED) {
        bool woken = poll(fds, COUNT(fds), pidfd < 0 ? 1 : WATCH_MS) > 0;
        if (woken && fds[0].revents && !take_output(shell, pipe))
            fds[0].fd = -1;
        if (has_ended(pid))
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
    if (pidfd >= 0)
        close(pidfd);
}

/* The pipe closes as the killed go. One that left the group is not waited for long. */
static void drain(struct shell *shell, int pipe) {
    struct pollfd fd = {pipe, POLLIN};
    for (uint64_t until_ns = host_time_ns() + NS_PER_S; host_time_ns() < until_ns;)
        if (poll(&fd, 1, WATCH_MS) > 0 && !take_output(shell, pipe))
            return;
}

int shell_run(struct shell *shell) {
    int ends[2];
    pid_t pid;
    shell->output[shell->output_size = 0] = '\0';
    if (pipe2(ends, O_CLOEXEC) != 0)
        return errno;
    int error = spawn(shell, ends[1], &pid);
    close(ends[1]);
    if (!error) {
        await_end(shell, pid, ends[0]);
        kill(-pid, SIGKILL);
        while (waitpid(pid, &shell->status, 0) < 0 && errno == EINTR)
            continue;
        drain(shell, ends[0]);
    }
    close(ends[0]);
    return error;
}
