#include "client/cli/framework/process.h"

#include "client/cli/framework/error.h"
#include "client/cli/framework/short_string.h"
#include "client/cli/framework/supervisor.h"
#include "lib/base/map_address.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127 };

static volatile sig_atomic_t interruption;
static volatile sig_atomic_t grace_s;

uint64_t host_time_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

static char last_words[512];

static void say_last_words(int number) {
    if (write(STDERR_FILENO, last_words, strlen(last_words)) < 0)
        errno = 0; /* There is nobody to tell. */
    raise(number);
}

void say_if_interrupted(const char *format, ...) {
    char text[sizeof last_words - 32];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    /* On a terminal, the line may hold a progress bar and the echo of Ctrl-C. */
    snprintf(last_words, sizeof last_words, "%svnor: interrupted: %s\n",
             isatty(STDERR_FILENO) ? "\n" : "", text);
    static const int signals[] = {SIGINT, SIGTERM};
    struct sigaction action = {.sa_handler = say_last_words, .sa_flags = SA_RESETHAND}, before;
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        if (!sigaction(signals[i], NULL, &before) && before.sa_handler != SIG_IGN)
            sigaction(signals[i], &action, NULL);
}

static void record_interruption(int number) {
    if (!interruption)
        alarm(grace_s);
    interruption = number;
}

void catch_interrupts(void) {
    struct sigaction action = {.sa_handler = record_interruption, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

void limit_interruption(int seconds) {
    grace_s = seconds;
}

bool interrupted(void) {
    return interruption;
}

int process_set_target(const char *address, const char *chip) {
    if (setenv("VNOR_ADDRESS", address, 1) ||
        (chip ? setenv("VNOR_CHIP", chip, 1) : unsetenv("VNOR_CHIP")))
        return system_failure("cannot set the command's environment");
    return 0;
}

const struct parameter map_parameters[] = {
    {"map", TEXT, "ADDRESS", "show the chip at this address to programs built with vnor-cc"},
    {0},
};

int process_set_map(const struct invocation *invocation) {
    const char *text = arg_text(invocation, "map");
    uint64_t address;
    const char *flaw = text ? parse_map_address(text, &address) : NULL;
    if (flaw)
        return usage_error("--map is '%s', %s", text, flaw);
    if (text && setenv(MAP_VARIABLE, text, 1))
        return system_failure("cannot set the command's environment");
    return 0;
}

/* Forwards signals to the command until it has ended. Returns true if there were any. */
static bool forward_signals(const struct supervisor *supervisor, int signals) {
    struct pollfd fds[] = {{supervisor->socket, POLLIN}, {signals, POLLIN}};
    bool signalled = false;
    while (!fds[0].revents) {
        struct signalfd_siginfo info;
        if (poll(fds, 2, -1) <= 0 || !fds[1].revents || read(signals, &info, sizeof info) < 0)
            continue;
        signalled = true;
        /*
         * A signal from a key such as Ctrl-C has reached the command already, because the command
         * is in our process group.
         */
        if (info.ssi_code != SI_KERNEL || info.ssi_signo == SIGHUP)
            kill(supervisor->pid, (int)info.ssi_signo);
    }
    return signalled;
}

static int cannot_run(const char *program, int error) {
    errno = error;
    cli_error_set_system("cannot run %s", program);
    return error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN;
}

static int run_in_foreground(struct launch launch) {
    static const int watched[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    sigset_t signals, before;
    sigemptyset(&signals);
    for (size_t i = 0; i < sizeof watched / sizeof *watched; i++)
        sigaddset(&signals, watched[i]);
    signal(SIGCHLD, SIG_DFL); /* If SIGCHLD were ignored, the exit status would be lost. */
    /*
     * The signals stay blocked afterwards, so that a late one cannot interrupt the caller's
     * cleanup.
     */
    sigprocmask(SIG_BLOCK, &signals, &before);
    int signal_fd = signalfd(-1, &signals, SFD_CLOEXEC);
    if (signal_fd < 0)
        return cannot_run(launch.arguments[0], errno);

    fflush(NULL);
    launch.environment = environ;
    launch.mask = &before;
    struct supervisor supervisor;
    int error = supervisor_start(&supervisor, &launch);
    int refusal = launch.service ? launch.service->start(launch.service->context) : 0;
    bool signalled = !error && !refusal && forward_signals(&supervisor, signal_fd);
    close(signal_fd);
    int status = error ? 0 : supervisor_finish(&supervisor, signalled || launch.service);
    if (refusal)
        return refusal;
    if (error)
        return cannot_run(launch.arguments[0], error);
    return WIFSIGNALED(status) ? EXIT_SIGNALLED + WTERMSIG(status) : WEXITSTATUS(status);
}

int process_run(char *const *command_line, int output, struct cleanup cleanup) {
    return run_in_foreground(
        (struct launch){.arguments = command_line, .output = output, .cleanup = cleanup});
}

int process_run_served(char *const *command_line, const struct service *service,
                       struct cleanup cleanup) {
    return run_in_foreground((struct launch){.arguments = command_line,
                                             .output = STDOUT_FILENO,
                                             .cleanup = cleanup,
                                             .service = service});
}
