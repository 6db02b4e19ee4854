/* Compares the largest batch, and the most segments, with a tenth of each. */
#include "tests/bench/bench.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

enum { SEGMENT_STRIDE = 16, SEGMENT_SIZE = 12, ROUNDS = 15 };

/* Ten times the work may cost ten times as much, and a quarter more for falling out of the
 * processor's caches. A cost that grew with the square would be a hundredfold. */
#define GROWTH_TARGET 12.5

struct job {
    vnor_flash *flash;
    size_t count;
};

static double run_batch(void *context) {
    const struct job *job = context;
    static vnor_step steps[VNOR_MAX_STEPS];
    for (uint32_t i = 0; i < job->count; i++)
        steps[i] = (vnor_step){.kind = VNOR_STEP_READ, .address = i};
    uint64_t start_ns = now_ns();
    must(vnor_bus_run(job->flash, steps, job->count));
    return now_ns() - start_ns;
}

static double write_segments(void *context) {
    const struct job *job = context;
    static vnor_segment segments[VNOR_MAX_SEGMENTS];
    uint8_t *image = random_bytes(job->count * SEGMENT_STRIDE, 1);
    for (uint32_t i = 0; i < job->count; i++)
        segments[i] = (vnor_segment){i * SEGMENT_STRIDE, SEGMENT_SIZE, image + i * SEGMENT_STRIDE};
    must(vnor_erase_chip(job->flash));
    uint64_t start_ns = now_ns();
    must(vnor_write_segments(job->flash, segments, job->count));
    double took_ns = now_ns() - start_ns;
    must(vnor_verify_segments(job->flash, segments, job->count));
    free(image);
    return took_ns;
}

static vnor_flash *open_chip(vnor_client *client) {
    vnor_flash *flash;
    must(vnor_open(client, "bench", &flash));
    return flash;
}

/* Returns how much the job raises the peak memory of a fresh daemon that has mapped the cells. */
static double peak_of(struct daemon *daemon, double (*run)(void *), size_t count) {
    daemon_restart(daemon, SIGTERM);
    vnor_client *client = daemon_connect(daemon, true);
    struct job job = {open_chip(client), count};
    must(vnor_erase_chip(job.flash));
    double before = daemon_memory(daemon, "VmRSS:");
    run(&job);
    double peak = daemon_memory(daemon, "VmHWM:") - before;
    vnor_disconnect(client);
    return peak;
}

static void measure(struct daemon *daemon, const char *what, double (*run)(void *), size_t count) {
    char line[64];
    vnor_client *client = daemon_connect(daemon, true);
    struct job large = {open_chip(client), count}, usual = {large.flash, count / 10};
    snprintf(line, sizeof line, "Time for %s", what);
    report(line, "for a tenth",
           compare((struct trial){run, &large}, (struct trial){run, &usual}, ROUNDS), NANOSECONDS,
           AT_MOST, GROWTH_TARGET);
    vnor_disconnect(client);

    struct figures memory = {peak_of(daemon, run, count), peak_of(daemon, run, count / 10)};
    snprintf(line, sizeof line, "Memory for %s", what);
    report(line, "for a tenth", memory, BYTES, AT_MOST, GROWTH_TARGET);
}

void row_growth(struct daemon *daemon) {
    vnor_client *client = daemon_connect(daemon, true);
    make_chip(client, "bench", LARGEST_PART, VNOR_CLOCK_VIRTUAL);
    vnor_disconnect(client);
    measure(daemon, "a batch of 1,000,000 steps", run_batch, VNOR_MAX_STEPS);
    measure(daemon, "a write of 262,144 segments", write_segments, VNOR_MAX_SEGMENTS);
}
