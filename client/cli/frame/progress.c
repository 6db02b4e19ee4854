#include "client/cli/frame/progress.h"

#include "client/cli/frame/values.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define QUIET_NS (200 * NS_PER_MS) /* work shorter than this shows nothing */
#define REDRAW_NS (50 * NS_PER_MS)

static struct {
    struct phrase label;
    uint64_t begun_ns, next_ns;
    uint64_t first_done; /* work may be joined half-way */
    bool updated;
    int shown; /* columns in use */
} bar;

uint64_t host_time_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

void progress_begin(const char *label) {
    bar.label = phrase("%s", label);
    bar.updated = false;
    bar.next_ns = isatty(STDERR_FILENO) ? host_time_ns() + QUIET_NS : UINT64_MAX;
}

static struct phrase time_left(uint64_t now_ns, uint64_t done, uint64_t total) {
    if (done <= bar.first_done || now_ns - bar.begun_ns < NS_PER_S)
        return phrase("%s", "");
    double seconds = (double)(now_ns - bar.begun_ns) / NS_PER_S * (double)(total - done) /
                     (double)(done - bar.first_done);
    return phrase("  %s left", format_duration(fmax(1, ceil(seconds)) * NS_PER_S).text);
}

static struct phrase describe(uint64_t now_ns, uint64_t done, uint64_t total) {
    static const char full[] = "##############################";
    const int width = sizeof full - 1;
    if (!total)
        return phrase("%s %" PRIu64, bar.label.text, done);
    done = done < total ? done : total;
    double share = (double)done / (double)total;
    return phrase("%s [%-*.*s] %3d%%%s", bar.label.text, width, (int)(share * width), full,
                  (int)(share * 100), time_left(now_ns, done, total).text);
}

void progress_update(void *context, uint64_t done, uint64_t total) {
    (void)context;
    uint64_t now_ns = host_time_ns();
    if (!bar.updated) {
        bar.updated = true;
        bar.begun_ns = now_ns;
        bar.first_done = done;
    }
    if (!bar.next_ns || now_ns < bar.next_ns)
        return;
    bar.next_ns = now_ns + REDRAW_NS;

    /* A line that wraps could not be drawn over. */
    struct winsize window = {0};
    int room = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) || !window.ws_col ? 79 : window.ws_col - 1;
    bar.shown =
        fprintf(stderr, "\r%-*.*s", bar.shown, room, describe(now_ns, done, total).text) - 1;
}

void progress_end(void) {
    if (bar.shown > 0)
        fprintf(stderr, "\r%*s\r", bar.shown, "");
    bar.shown = 0;
}
