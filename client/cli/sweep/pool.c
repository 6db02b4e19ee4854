#include "client/cli/sweep/pool.h"

#include "client/cli/firmware/input.h"
#include "client/cli/frame/progress.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

struct pool {
    const struct setup *setup;
    const struct points *points;
    const struct plan *recovery;
    atomic_size_t taken;

    pthread_mutex_t lock;      /* of the rest, and of the report */
    struct outcome **outcomes; /* by point, while they wait for their turn */
    size_t finished, reported;
    struct report *report;
};

struct worker {
    struct pool *pool;
    pthread_t thread;
    struct bench bench;
};

/* Each second cut starts again from the workload, so that it is just what its replay will be. */
static bool cut_recovery(struct bench *bench, const struct plan *recovery,
                         const struct census *census, struct outcome *last) {
    struct cuts cuts = {2, {last->cuts.points[0]}};
    struct plan plan = *recovery;
    struct points points;
    plan.seed += cuts.points[0].operation << 24 ^ cuts.points[0].place.millionths << 4 ^
                 cuts.points[0].place.kind;
    bool going =
        plan_points(&plan, census, &points) || bench_fail(bench, VNOR_E_NO_MEMORY, "out of memory");
    for (size_t i = 0; going && i < points.count; i++, last = last->next) {
        cuts.points[1] = points.items[i];
        going = trial_run(bench, &cuts, NULL, &last->next);
    }
    free(points.items);
    return going;
}

static bool try_point(struct worker *worker, const struct point *point, struct outcome **out) {
    const struct plan *recovery = worker->pool->recovery;
    struct census census = {0};
    bool going =
        trial_run(&worker->bench, &(struct cuts){1, {*point}}, recovery ? &census : NULL, out);
    if (going && recovery && (*out)->verdict == PASSED)
        going = cut_recovery(&worker->bench, recovery, &census, *out);
    free(census.erases);
    return going;
}

static void hand_in(struct pool *pool, size_t index, struct outcome *outcome) {
    pthread_mutex_lock(&pool->lock);
    pool->outcomes[index] = outcome;
    for (; pool->reported < pool->points->count && pool->outcomes[pool->reported];
         pool->reported++) {
        report_add(pool->report, pool->outcomes[pool->reported]);
        outcome_free(pool->outcomes[pool->reported]);
    }
    progress_update(NULL, ++pool->finished, pool->points->count);
    pthread_mutex_unlock(&pool->lock);
}

static void *work(void *context) {
    struct worker *worker = context;
    struct pool *pool = worker->pool;
    bool going = bench_open(&worker->bench, pool->setup);
    for (size_t index;
         going && !*pool->setup->stop && (index = pool->taken++) < pool->points->count;) {
        struct outcome *outcome;
        going = try_point(worker, &pool->points->items[index], &outcome);
        if (going)
            hand_in(pool, index, outcome);
        else
            outcome_free(outcome);
    }
    if (!going)
        *pool->setup->stop = true;
    return NULL;
}

static int run_workers(struct pool *pool, struct worker *workers, size_t jobs) {
    size_t started = 0;
    int error = 0, result = 0;
    for (; !error && started < jobs && started < pool->points->count; started += !error) {
        workers[started].pool = pool;
        error = pthread_create(&workers[started].thread, NULL, work, &workers[started]);
    }
    if (error)
        *pool->setup->stop = true;
    for (size_t i = 0; i < started; i++) {
        pthread_join(workers[i].thread, NULL);
        result |= bench_close(&workers[i].bench);
    }
    errno = error;
    return error ? system_failure("cannot start %zu jobs", jobs) : result;
}

int pool_run(const struct setup *setup, const struct points *points, const struct plan *recovery,
             size_t jobs, struct report *report) {
    struct pool pool = {.setup = setup,
                        .points = points,
                        .recovery = recovery,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .outcomes = calloc(points->count + 1, sizeof *pool.outcomes),
                        .report = report};
    struct worker *workers = calloc(jobs, sizeof *workers);
    progress_begin("sweep");
    int result = pool.outcomes && workers ? run_workers(&pool, workers, jobs) : out_of_memory();
    /* Those that were still waiting when the sweep broke off. */
    for (size_t i = pool.reported; pool.outcomes && i < points->count; i++) {
        report_add(report, pool.outcomes[i]);
        outcome_free(pool.outcomes[i]);
    }
    free(pool.outcomes);
    free(workers);
    return result;
}
