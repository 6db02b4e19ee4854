#include "tests/support/host.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

void give_up(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fflush(stdout);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    abort();
}

uint64_t now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

void sleep_ns(uint64_t duration_ns) {
    struct timespec left = {.tv_sec = duration_ns / SECOND, .tv_nsec = duration_ns % SECOND};
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}

void keep_waiting(uint64_t began_ns, const char *condition) {
    if (now_ns() - began_ns > 20 * SECOND)
        give_up("it never came true that %s", condition);
    sleep_ns(200 * US);
}

uint32_t random_next(uint64_t *state) {
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return *state >> 32;
}

uint8_t *random_bytes(size_t size, uint64_t seed) {
    uint8_t *bytes = malloc(size);
    if (!bytes)
        give_up("no memory for %zu bytes", size);
    for (size_t i = 0; i < size; i++)
        bytes[i] = random_next(&seed) >> 24;
    return bytes;
}

void *shared_memory(size_t size) {
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        give_up("cannot map %zu bytes: %s", size, strerror(errno));
    return memory;
}

pid_t child_start(int (*work)(void *context), void *context) {
    pid_t parent = getpid();
    fflush(NULL);
    pid_t child = fork();
    if (child < 0)
        give_up("cannot fork: %s", strerror(errno));
    if (child > 0)
        return child;
    /* cmocka's handlers would let a child that crashed go on to run its parent's tests. */
    static const int caught[] = {SIGFPE, SIGILL, SIGSEGV, SIGBUS, SIGSYS};
    for (size_t i = 0; i < LENGTH(caught); i++)
        signal(caught[i], SIG_DFL);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    _exit(getppid() == parent ? work(context) : EXIT_FAILURE);
}

static int wait_for(pid_t child, int options) {
    int status;
    while (waitpid(child, &status, options) < 0)
        if (errno != EINTR)
            give_up("cannot wait for process %d: %s", child, strerror(errno));
    return status;
}

int child_wait(pid_t child) {
    int status = wait_for(child, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int child_kill(pid_t child) {
    kill(child, SIGKILL);
    return child_wait(child);
}

void child_wait_stopped(pid_t child) {
    int status = wait_for(child, WUNTRACED);
    if (!WIFSTOPPED(status))
        give_up("process %d had ended, with wait status %d", child, status);
}

void child_stop(pid_t child) {
    kill(child, SIGSTOP);
    child_wait_stopped(child);
}
