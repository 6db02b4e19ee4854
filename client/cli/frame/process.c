#include "client/cli/frame/process.h"

#include "client/cli/frame/problem.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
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

/* The child's process id, or -1 with errno set if the command could not be started. */
static pid_t start(char *const *command_line, int output, const sigset_t *mask) {
    int report[2], cause = 0;
    if (pipe2(report, O_CLOEXEC))
        return -1;
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        sigprocmask(SIG_SETMASK, mask, NULL);
        dup2(output, STDOUT_FILENO);
        execvp(command_line[0], command_line);
        cause = errno;
        _exit(write(report[1], &cause, sizeof cause) < 0);
    }
    if (child < 0)
        cause = errno;
    close(report[1]);
    if (read(report[0], &cause, sizeof cause) > 0)
        waitpid(child, NULL, 0);
    close(report[0]);
    errno = cause;
    return cause ? -1 : child;
}

static int wait_passing_on(pid_t child, const sigset_t *signals) {
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        siginfo_t info;
        int number = sigwaitinfo(signals, &info);
        if (number < 0 || number == SIGCHLD)
            continue;
        /* A key pressed at the terminal has reached the child already. */
        if (info.si_code != SI_KERNEL || number == SIGHUP)
            kill(child, number);
    }
    return WIFSIGNALED(status) ? EXIT_SIGNALLED + WTERMSIG(status) : WEXITSTATUS(status);
}

int process_run(char *const *command_line, int output) {
    static const int watched[] = {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    sigset_t signals, before;
    sigemptyset(&signals);
    for (size_t i = 0; i < sizeof watched / sizeof *watched; i++)
        sigaddset(&signals, watched[i]);
    signal(SIGCHLD, SIG_DFL); /* were it ignored, the status would be lost */
    /* They stay blocked: one that comes late must not cut short what the caller has left to do. */
    sigprocmask(SIG_BLOCK, &signals, &before);

    fflush(NULL);
    pid_t child = start(command_line, output, &before);
    if (child >= 0)
        return wait_passing_on(child, &signals);
    int result = errno == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN;
    problem_set_system("cannot run %s", command_line[0]);
    return result;
}
