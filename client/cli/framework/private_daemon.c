#include "client/cli/framework/private_daemon.h"

#include "client/cli/framework/output.h"
#include "client/cli/framework/output_file.h"
#include "client/cli/framework/process.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define START_NS (60 * NS_PER_S)
#define STOP_NS (10 * NS_PER_S)

enum { POLL_US = 500, LOG_SIZE = 1500 };

static int make_folder(struct private_daemon *daemon) {
    static const char pattern[] = "/vnor-XXXXXX";
    const char *base = temporary_folder();
    if (base[0] != '/' || strlen(base) + sizeof pattern > sizeof daemon->folder)
        base = "/tmp";
    stpcpy(stpcpy(daemon->folder, base), pattern);
    if (!mkdtemp(daemon->folder))
        return system_failure("cannot make a folder in %s", base);
    stpcpy(stpcpy(daemon->address, daemon->folder), "/vnor.sock");
    return 0;
}

/* Waits until vnor and the daemon have both closed the pipe, and then removes the folder. */
static _Noreturn void run_cleaner(const char *folder, int cleaner_pipe) {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    setsid();
    /* With another name, this process survives when a user kills vnor by name. */
    prctl(PR_SET_NAME, "cleaner");
    char nothing;
    while (read(cleaner_pipe, &nothing, 1) < 0 && errno == EINTR)
        continue;
    remove_folder(folder);
    _exit(0);
}

static int start_cleaner(struct private_daemon *daemon) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC))
        return system_failure("cannot start vnord");
    daemon->cleaner = fork();
    if (daemon->cleaner == 0) {
        close(ends[1]);
        run_cleaner(daemon->folder, ends[0]);
    }
    int result = daemon->cleaner < 0 ? system_failure("cannot start vnord") : 0;
    close(ends[0]);
    daemon->cleaner_pipe = ends[1];
    return result;
}

static _Noreturn void exec_daemon(struct private_daemon *daemon, pid_t parent) {
    /*
     * The daemon gets its own session, so that the command can still use it to clean up after
     * Ctrl-C.
     */
    setsid();
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) || getppid() != parent)
        _exit(EXIT_FAILED);
    fcntl(daemon->cleaner_pipe, F_SETFD, 0);
    dup2(daemon->log, STDERR_FILENO);
    unsetenv("NOTIFY_SOCKET"); /* If we run under systemd, this daemon must not report to it. */

    struct short_string state = short_printf("%s/state", daemon->folder);
    char *arguments[] = {"vnord", "--state-dir", state.text, "--socket", daemon->address, NULL};
    char beside[PATH_MAX + sizeof "vnord"] = "";
    char *slash =
        readlink("/proc/self/exe", beside, PATH_MAX - 1) > 0 ? strrchr(beside, '/') : NULL;
    if (slash) {
        stpcpy(slash, "/vnord");
        execv(beside, arguments);
    }
    execvp("vnord", arguments);
    dprintf(STDERR_FILENO, "it is neither beside vnor nor on PATH (%s)", strerror(errno));
    _exit(EXIT_FAILED);
}

/* Returns the end of the daemon's log, without its last newline. */
static const char *read_log(const struct private_daemon *daemon, char text[LOG_SIZE]) {
    off_t size = lseek(daemon->log, 0, SEEK_END), from = size < LOG_SIZE ? 0 : size - LOG_SIZE + 1;
    ssize_t got = pread(daemon->log, text, LOG_SIZE - 1, from);
    size_t length = got > 0 ? (size_t)got : 0;
    if (length > 0 && text[length - 1] == '\n')
        length--;
    text[length] = '\0';
    return text;
}

static bool has_ended(struct private_daemon *daemon) {
    if (daemon->pid > 0 && waitpid(daemon->pid, NULL, WNOHANG) != 0)
        daemon->pid = 0;
    return daemon->pid <= 0;
}

static int wait_until_ready(struct private_daemon *daemon) {
    char text[LOG_SIZE];
    for (uint64_t deadline_ns = host_time_ns() + START_NS; host_time_ns() < deadline_ns;) {
        if (has_ended(daemon))
            return failure(VNOR_E_CONNECTION, "cannot start vnord: %s", read_log(daemon, text));
        if (strstr(read_log(daemon, text), "vnord: ready"))
            return 0;
        usleep(POLL_US);
    }
    return failure(VNOR_E_TIMEOUT, "vnord did not get ready in %s", format_duration(START_NS).text);
}

int private_daemon_start(struct private_daemon *daemon) {
    *daemon = (struct private_daemon){.log = -1, .cleaner_pipe = -1};
    if (make_folder(daemon))
        return EXIT_FAILED;
    if (start_cleaner(daemon)) {
        rmdir(daemon->folder);
        return EXIT_FAILED;
    }
    pid_t parent = getpid();
    daemon->log = memfd_create("vnord.log", MFD_CLOEXEC);
    if (daemon->log < 0 || (daemon->pid = fork()) < 0)
        return system_failure("cannot start vnord");
    if (daemon->pid == 0)
        exec_daemon(daemon, parent);
    return wait_until_ready(daemon);
}

void private_daemon_stop(struct private_daemon *daemon) {
    char text[LOG_SIZE];
    if (daemon->pid > 0 && has_ended(daemon)) {
        notice("vnord ended before the command did; its log follows");
        print_escaped_lines(stderr, "", read_log(daemon, text));
    }
    if (daemon->pid > 0)
        kill(daemon->pid, SIGTERM);
    for (uint64_t deadline_ns = host_time_ns() + STOP_NS; !has_ended(daemon); usleep(POLL_US))
        if (host_time_ns() > deadline_ns)
            kill(daemon->pid, SIGKILL);

    if (daemon->log >= 0)
        close(daemon->log);
    if (daemon->cleaner_pipe >= 0)
        close(daemon->cleaner_pipe);
    if (daemon->cleaner > 0)
        waitpid(daemon->cleaner, NULL, 0);
}
