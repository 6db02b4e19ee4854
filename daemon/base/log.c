#include "daemon/base/log.h"

#include "lib/base/time.h"
#include "proto/monotonic.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_TEXT = 1024,
    MAX_LINE = MAX_TEXT + 16, /* less than PIPE_BUF, so the queue takes a whole line or nothing */
    REFUSALS_PER_WINDOW = 10,
    REFUSAL_WINDOW_S = 10,
};

/* The queue is a pipe that a thread copies to standard error. Making standard error itself
 * non-blocking would also change it for the processes that share it. */
static struct {
    int input; /* -1 while lines go straight to standard error */
    pthread_t thread;
    atomic_uint dropped;
} queue = {.input = -1};

static struct {
    uint64_t window_end_ns;
    unsigned logged, left_out;
} refusals;

/* systemd sets JOURNAL_STREAM to the device and inode of the stream that leads to its journal. A
 * line for the journal starts with its priority instead of the program's name. */
static bool writes_to_journal(void) {
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat about;
    if (!stream || fstat(STDERR_FILENO, &about) != 0)
        return false;
    char ours[48];
    snprintf(ours, sizeof ours, "%llu:%llu", (unsigned long long)about.st_dev,
             (unsigned long long)about.st_ino);
    return strcmp(stream, ours) == 0;
}

static void write_to_stderr(const char *line) {
    for (size_t left = strlen(line); left;) {
        ssize_t count = write(STDERR_FILENO, line, left);
        if (count > 0) {
            line += count;
            left -= count;
        } else if (count < 0 && errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, -1);
        } else if (count == 0 || errno != EINTR) {
            return;
        }
    }
}

/* Returns false if the queue is full. */
static bool emit(int priority, const char *text) {
    char line[MAX_LINE];
    if (writes_to_journal())
        snprintf(line, sizeof line, "<%d>%s\n", priority, text);
    else
        snprintf(line, sizeof line, "vnord: %s\n", text);
    if (queue.input >= 0)
        return write(queue.input, line, strlen(line)) > 0;
    write_to_stderr(line);
    return true;
}

static void report_dropped_lines(void) {
    unsigned dropped = atomic_exchange(&queue.dropped, 0);
    if (!dropped)
        return;
    char text[MAX_TEXT];
    snprintf(text, sizeof text, "dropped %u log lines, because standard error was not being read",
             dropped);
    if (!emit(LOG_WARNING, text))
        atomic_fetch_add(&queue.dropped, dropped);
}

void log_line(int priority, const char *format, ...) {
    char text[MAX_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    /* The text may quote a file's name, which must not start a new line or control the terminal. */
    for (char *letter = text; *letter; letter++)
        if ((unsigned char)*letter < ' ' || *letter == '\x7F')
            *letter = '?';
    report_dropped_lines();
    if (!emit(priority, text))
        atomic_fetch_add(&queue.dropped, 1);
}

static void report_refusals_left_out(void) {
    if (refusals.left_out)
        log_line(LOG_WARNING, "refused %u more TCP peers, too many to log each", refusals.left_out);
    refusals.left_out = 0;
}

void log_refusal(const char *peer_address, const char *reason) {
    uint64_t now_ns = monotonic_ns();
    if (now_ns >= refusals.window_end_ns) {
        report_refusals_left_out();
        refusals.window_end_ns = now_ns + SECONDS(REFUSAL_WINDOW_S);
        refusals.logged = 0;
    }
    if (refusals.logged == REFUSALS_PER_WINDOW) {
        refusals.left_out++;
        return;
    }
    refusals.logged++;
    log_line(LOG_WARNING, "refused the TCP peer %s: %s", peer_address, reason);
}

static void *copy_queue(void *output) {
    char line[MAX_LINE];
    while (fgets(line, sizeof line, output))
        write_to_stderr(line);
    fclose(output);
    return NULL;
}

/* The thread blocks all signals, which are meant for the event loop. */
static bool start_thread(FILE *output) {
    sigset_t all, usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    int problem = pthread_create(&queue.thread, NULL, copy_queue, output);
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    return !problem;
}

/* A plain file has no reader to wait for, so it needs no queue. */
void log_start(void) {
    struct stat about;
    int ends[2];
    if (fstat(STDERR_FILENO, &about) != 0 || S_ISREG(about.st_mode) || pipe2(ends, O_CLOEXEC) != 0)
        return;
    FILE *output = fdopen(ends[0], "r");
    if (output && fcntl(ends[1], F_SETFL, O_NONBLOCK) == 0 && start_thread(output)) {
        queue.input = ends[1];
        return;
    }
    if (output)
        fclose(output);
    else
        close(ends[0]);
    close(ends[1]);
}

void log_stop(void) {
    report_refusals_left_out();
    if (queue.input < 0)
        return;
    report_dropped_lines();
    close(queue.input);
    queue.input = -1;
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec++;
    pthread_timedjoin_np(queue.thread, NULL, &deadline);
}
