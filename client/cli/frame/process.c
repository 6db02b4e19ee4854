#include "client/cli/frame/process.h"

#include "client/cli/frame/problem.h"
#include "client/cli/frame/supervisor.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

enum { EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127, EXIT_SIGNALLED = 128 };

static volatile sig_atomic_t interruption;
static volatile sig_atomic_t grace_s;

static void note_interruption(int number) {
    if (!interruption)
        alarm(grace_s);
    interruption = number;
}

void catch_interrupts(void) {
    struct sigaction action = {.sa_handler = note_interruption, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

void limit_interruption(int seconds) {
    grace_s = seconds;
}

bool interrupted(void) {
    return interruption;
}

int process_aim(const char *address, const char *chip) {
    if (setenv("VNOR_ADDRESS", address, 1) ||
        (chip ? setenv("VNOR_CHIP", chip, 1) : unsetenv("VNOR_CHIP")))
        return system_failure("cannot set the command's environment");
    return 0;
}

/* Passes signals on until the command has ended. Returns whether any came. */
static bool wait_passing_on(const struct supervisor *supervisor, int signals) {
    struct pollfd fds[] = {{supervisor->socket, POLLIN}, {signals, POLLIN}};
    bool signalled = false;
    while (!fds[0].revents) {
        struct signalfd_siginfo info;
        if (poll(fds, 2, -1) <= 0 || !fds[1].revents || read(signals, &info, sizeof info) < 0)
            continue;
        signalled = true;
        /* A key pressed at the terminal has reached the command already. */
        if (info.ssi_code != SI_KERNEL || info.ssi_signo == SIGHUP)
            kill(supervisor->pid, (int)info.ssi_signo);
    }
    return signalled;
}

static int cannot_run(const char *program, int error) {
    errno = error;
    problem_set_system("cannot run %s", program);
    return error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN;
}

int process_run(char *const *command_line, int output) {
    static const int watched[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    sigset_t signals, before;
    sigemptyset(&signals);
    for (size_t i = 0; i < sizeof watched / sizeof *watched; i++)
        sigaddset(&signals, watched[i]);
    signal(SIGCHLD, SIG_DFL); /* were it ignored, the status would be lost */
    /* They stay blocked: one that comes late must not cut short what the caller has left to do. */
    sigprocmask(SIG_BLOCK, &signals, &before);
    int signal_fd = signalfd(-1, &signals, SFD_CLOEXEC);
    if (signal_fd < 0)
        return cannot_run(command_line[0], errno);

    fflush(NULL);
    struct launch launch = {
        .arguments = command_line, .environment = environ, .mask = &before, .output = output};
    struct supervisor supervisor;
    int error = supervisor_start(&supervisor, &launch);
    bool signalled = !error && wait_passing_on(&supervisor, signal_fd);
    close(signal_fd);
    if (error)
        return cannot_run(command_line[0], error);
    int status = supervisor_finish(&supervisor, signalled);
    return WIFSIGNALED(status) ? EXIT_SIGNALLED + WTERMSIG(status) : WEXITSTATUS(status);
}
