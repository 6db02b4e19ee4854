#include "client/cli/sweep/pool.h"

#include "client/cli/framework/output.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

struct pool {
    const struct sweep_config *config;
    const struct points *points;
    const struct plan *recovery;
    atomic_size_t taken;

    pthread_mutex_t lock; /* This protects the fields below, and the report. */
    /* finished outcomes by point, kept until all earlier ones are reported */
    struct outcome **outcomes;
    size_t finished, reported;
    struct report *report;
};

struct pool_thread {
    struct pool *pool;
    pthread_t id;
    struct worker worker;
};

/*
 * Cuts the check at each of its points, and links the outcomes after `last`. Every case starts
 * again from the workload, so that it runs exactly as its replay will.
 */
static bool cut_recovery(struct worker *worker, const struct plan *recovery,
                         const struct profile *profile, struct outcome *last) {
    struct cuts cuts = {2, {last->cuts.points[0]}};
    struct plan plan = *recovery;
    struct points points;
    plan.seed += cuts.points[0].operation << 24 ^ cuts.points[0].position.millionths << 4 ^
                 cuts.points[0].position.kind;
    bool ok = plan_points(&plan, profile, &points) ||
              worker_fail(worker, VNOR_E_NO_MEMORY, "out of memory");
    for (size_t i = 0; ok && i < points.count; i++, last = last->next) {
        cuts.points[1] = points.items[i];
        ok = test_case_run(worker, &cuts, NULL, &last->next);
    }
    free(points.items);
    return ok;
}

static bool try_point(struct pool_thread *thread, const struct point *point, struct outcome **out) {
    const struct plan *recovery = thread->pool->recovery;
    struct profile profile = {0};
    bool ok = test_case_run(&thread->worker, &(struct cuts){1, {*point}},
                            recovery ? &profile : NULL, out);
    if (ok && recovery && (*out)->verdict == PASSED)
        ok = cut_recovery(&thread->worker, recovery, &profile, *out);
    free(profile.erases);
    return ok;
}

/* Stores an outcome, and reports all those that are now next in order. */
static void submit_outcome(struct pool *pool, size_t index, struct outcome *outcome) {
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

static void *thread_main(void *context) {
    struct pool_thread *thread = context;
    struct pool *pool = thread->pool;
    bool ok = worker_open(&thread->worker, pool->config);
    for (size_t index;
         ok && !*pool->config->stop && (index = pool->taken++) < pool->points->count;) {
        struct outcome *outcome;
        ok = try_point(thread, &pool->points->items[index], &outcome);
        if (ok)
            submit_outcome(pool, index, outcome);
        else
            outcome_free(outcome);
    }
    if (!ok)
        *pool->config->stop = true;
    return NULL;
}

static int run_threads(struct pool *pool, struct pool_thread *threads, size_t jobs) {
    size_t started = 0;
    int error = 0, result = 0;
    for (; !error && started < jobs && started < pool->points->count; started += !error) {
        threads[started].pool = pool;
        error = pthread_create(&threads[started].id, NULL, thread_main, &threads[started]);
    }
    if (error)
        *pool->config->stop = true;
    for (size_t i = 0; i < started; i++) {
        pthread_join(threads[i].id, NULL);
        result |= worker_close(&threads[i].worker);
    }
    errno = error;
    return error ? system_failure("cannot start %zu jobs", jobs) : result;
}

int pool_run(const struct sweep_config *config, const struct points *points,
             const struct plan *recovery, size_t jobs, struct report *report) {
    struct pool pool = {.config = config,
                        .points = points,
                        .recovery = recovery,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .outcomes = calloc(points->count + 1, sizeof *pool.outcomes),
                        .report = report};
    struct pool_thread *threads = calloc(jobs, sizeof *threads);
    progress_begin("sweep");
    int result = pool.outcomes && threads ? run_threads(&pool, threads, jobs) : out_of_memory();
    /* If the sweep stopped early, some outcomes are still waiting for an earlier one. */
    for (size_t i = pool.reported; pool.outcomes && i < points->count; i++) {
        report_add(report, pool.outcomes[i]);
        outcome_free(pool.outcomes[i]);
    }
    free(pool.outcomes);
    free(threads);
    return result;
}
