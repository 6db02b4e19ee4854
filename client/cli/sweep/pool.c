#include "client/cli/sweep/pool.h"

#include "client/cli/framework/process.h"
#include "client/cli/sweep/recovery.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

/*
 * A thread takes as many points at once as it can try in WINDOW_NS, and tries them in the order of
 * time. Neighbours share most of their cells and marks, so little must be rewritten between them.
 */
#define WINDOW_NS (100 * NS_PER_MS)
enum { MAX_WINDOW = 512 };

/* The estimate comes after this many points, or after a second. */
enum { POINTS_TIMED = 8 };

struct pool {
    const struct sweep *sweep;
    pthread_mutex_t
        lock; /* This protects all below, the global error and the sweep's own client. */
    struct points *points;
    struct report *report;
    int result;
    uint64_t begun_ns, taken, finished;
    uint64_t timed, timed_ns; /* the points that count for the estimate, and their time */
    bool has_estimated, is_long, was_declined;
};

struct pool_thread {
    struct pool *pool;
    pthread_t id;
    struct worker *worker;
    bool is_warm; /* It has tried a point, so its chip is made and its check has started. */
};

static uint64_t point_ns(const struct pool *pool) {
    return pool->timed ? max_u64(pool->timed_ns / pool->timed, 1) : 0;
}

/* Decides whether to start more work, which would take `duration_ns`. */
static bool may_go_on(struct pool *pool, uint64_t duration_ns) {
    const struct sweep *sweep = pool->sweep;
    struct report *report = pool->report;
    if (sweep->options.fails_fast && report->failed)
        report->stopped = "fail-fast";
    else if (sweep->options.budget_ns && pool->taken &&
             host_time_ns() + duration_ns - sweep->begun_ns > sweep->options.budget_ns)
        report->stopped = "budget";
    return !report->stopped && !pool->result && !*sweep->stop;
}

/* ---- Outcomes ---- */

static void estimate(struct pool *pool) {
    const struct sweep *sweep = pool->sweep;
    uint64_t count = pool->points->count, spent_ns = host_time_ns() - pool->begun_ns;
    if (pool->has_estimated ||
        (pool->timed < POINTS_TIMED && spent_ns < NS_PER_S && pool->finished < count))
        return;
    double each_ns = pool->timed ? (double)point_ns(pool) / (double)sweep->options.jobs
                                 : (double)spent_ns / (double)pool->finished;
    double all_ns = (double)spent_ns + each_ns * (double)(count - pool->finished);
    pool->has_estimated = true;
    pool->is_long = all_ns > 10.0 * NS_PER_S;
    if (sweep->invocation->json)
        return;
    if (sweep->options.budget_ns && all_ns > (double)sweep->options.budget_ns)
        print_line("all would take about %s, of which the budget allows %s",
                   format_duration(all_ns).text,
                   format_duration((double)sweep->options.budget_ns).text);
    else
        print_line("that takes about %s", format_duration(all_ns).text);
    fflush(stdout);
}

static void submit(void *context, const struct outcome *outcome) {
    struct pool *pool = context;
    pthread_mutex_lock(&pool->lock);
    if (outcome->verdict.kind != PASSED && pool->is_long && !pool->report->failed)
        notice("a point has failed: %s; Ctrl-C ends the sweep with its report so far",
               outcome->verdict.reason.text);
    if (!pool->result)
        pool->result = report_add(pool->report, outcome);
    pthread_mutex_unlock(&pool->lock);
}

static bool may_cut_deeper(void *context) {
    struct pool *pool = context;
    pthread_mutex_lock(&pool->lock);
    bool goes_on = may_go_on(pool, 0);
    pthread_mutex_unlock(&pool->lock);
    return goes_on;
}

static bool try_point(struct pool_thread *thread, const struct point *point) {
    struct pool *pool = thread->pool;
    uint64_t begun_ns = host_time_ns();
    if (!recovery_sweep(thread->worker, &point->cuts,
                        &(struct listener){submit, may_cut_deeper, pool}))
        return false;
    pthread_mutex_lock(&pool->lock);
    pool->report->tried[point->point_class]++;
    pool->timed += thread->is_warm;
    pool->timed_ns += thread->is_warm ? host_time_ns() - begun_ns : 0;
    thread->is_warm = true;
    const struct shell *check = &thread->worker->shells[CHECK];
    if (check->declined && !pool->was_declined) {
        pool->was_declined = true;
        notice("the check calls vnor_sweep_serve(), but runs anew for each point, since %s",
               check->declined == HAS_LOOKED ? "the chip or the marks are opened before that call"
                                             : "it is only a part of its command (if the rest only "
                                               "prepares for it, put 'exec' before it)");
    }
    progress_update(NULL, ++pool->finished, pool->points->count);
    estimate(pool);
    pthread_mutex_unlock(&pool->lock);
    return true;
}

/* ---- Threads ---- */

static int by_operation(const void *a, const void *b) {
    uint64_t first = ((const struct point *)a)->cuts.cut.operation;
    uint64_t second = ((const struct point *)b)->cuts.cut.operation;
    return (first > second) - (first < second);
}

/* With --fail-fast, the first failure must be the first in the plan's order. */
static size_t window_size(const struct pool *pool) {
    const struct sweep_options *options = &pool->sweep->options;
    if (options->fails_fast || !pool->has_estimated || !pool->timed)
        return 1;
    uint64_t size = min_u64(WINDOW_NS / point_ns(pool), MAX_WINDOW);
    /* A window is always finished, so it must stay short even if the points become slower. */
    size = min_u64(size, pool->timed);
    return max_u64(1, min_u64(size, pool->points->left / options->jobs));
}

static size_t take_window(struct pool *pool, struct point window[MAX_WINDOW]) {
    size_t count = 0;
    pthread_mutex_lock(&pool->lock);
    for (size_t size = window_size(pool); count < size && pool->points->left;
         count++, pool->taken++)
        if (!may_go_on(pool, (count + 1) * point_ns(pool)) ||
            (pool->result = checked(points_take(pool->points, &window[count]))))
            break;
    pthread_mutex_unlock(&pool->lock);
    qsort(window, count, sizeof *window, by_operation);
    return count;
}

static void *work(void *context) {
    struct pool_thread *thread = context;
    struct point window[MAX_WINDOW];
    bool ok = thread->worker->client || worker_open(thread->worker, thread->pool->sweep);
    for (size_t count; ok && (count = take_window(thread->pool, window));)
        for (size_t i = 0; ok && i < count; i++)
            ok = try_point(thread, &window[i]);
    if (!ok)
        *thread->pool->sweep->stop = true;
    return NULL;
}

static int run_threads(struct pool *pool, struct pool_thread *threads, size_t jobs) {
    size_t started = 1;
    int error = 0;
    for (; !error && started < jobs; started += !error)
        error = pthread_create(&threads[started].id, NULL, work, &threads[started]);
    if (error)
        *pool->sweep->stop = true;
    work(&threads[0]);
    for (size_t i = 1; i < started; i++)
        pthread_join(threads[i].id, NULL);
    int result = pool->result | worker_status(threads[0].worker);
    for (size_t i = 1; i < started; i++)
        result |= worker_close(threads[i].worker);
    errno = error;
    return error ? system_failure("cannot start %zu jobs", jobs) : result;
}

int pool_run(struct worker *first, struct points *points, struct report *report) {
    struct pool pool = {.sweep = first->sweep,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .points = points,
                        .report = report,
                        .begun_ns = host_time_ns()};
    size_t jobs = max_u64(1, min_u64(pool.sweep->options.jobs, points->count));
    struct pool_thread threads[MAX_JOBS];
    struct worker *others = calloc(jobs, sizeof *others);
    if (!others)
        return out_of_memory();
    for (size_t i = 0; i < jobs; i++)
        threads[i] = (struct pool_thread){.pool = &pool, .worker = i ? &others[i] : first};
    progress_begin("sweep");
    int result = run_threads(&pool, threads, jobs);
    free(others);
    return result;
}
