#include "daemon/base/worker.h"

#include "daemon/base/loop.h"

#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

static struct worker {
    TAILQ_HEAD(, work_item) waiting;
    struct work_item *current; /* The thread owns it from `start` until `finished`. */
    sem_t start, finished;
    int wakeup_fd; /* an eventfd with which the thread wakes the event loop */
    struct event wakeup;
    pthread_t thread;
} workers[LANE_COUNT];

static void wait_for(sem_t *semaphore) {
    while (sem_wait(semaphore) != 0 && errno == EINTR)
        continue;
}

static void *work(void *context) {
    struct worker *worker = context;
    for (wait_for(&worker->start); worker->current; wait_for(&worker->start)) {
        worker->current->work(worker->current);
        sem_post(&worker->finished);
        eventfd_write(worker->wakeup_fd, 1);
    }
    return NULL;
}

static void start_next(struct worker *worker) {
    struct work_item *item;
    while (!worker->current && (item = TAILQ_FIRST(&worker->waiting))) {
        TAILQ_REMOVE(&worker->waiting, item, link);
        item->is_waiting = false;
        worker->current = item;
        if (item->prepare(item)) {
            sem_post(&worker->start);
        } else {
            item->done(item);
            worker->current = NULL;
        }
    }
}

static void finish_current(struct worker *worker) {
    assert(worker->current);
    eventfd_t count;
    while (eventfd_read(worker->wakeup_fd, &count) != 0 && errno == EINTR)
        continue;
    wait_for(&worker->finished);
    worker->current->done(worker->current);
    worker->current = NULL;
    start_next(worker);
}

static void on_wakeup(evutil_socket_t wakeup_fd, short what, void *worker) {
    (void)wakeup_fd, (void)what;
    finish_current(worker);
}

static vnor_status start_thread(struct worker *worker, struct error *error) {
    TAILQ_INIT(&worker->waiting);
    sem_init(&worker->start, 0, 0);
    sem_init(&worker->finished, 0, 0);
    worker->wakeup_fd = eventfd(0, EFD_CLOEXEC);
    event_assign(&worker->wakeup, event_loop.base, worker->wakeup_fd, EV_READ | EV_PERSIST,
                 on_wakeup, worker);
    /* The thread blocks all signals, which are meant for the event loop. */
    sigset_t all, usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    int problem;
    if (worker->wakeup_fd < 0 || event_add(&worker->wakeup, NULL) != 0)
        problem = errno;
    else
        problem = pthread_create(&worker->thread, NULL, work, worker);
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    if (problem)
        return fail(error, VNOR_E_NO_MEMORY, "cannot start a thread: %s", strerror(problem));
    return VNOR_OK;
}

vnor_status worker_start(struct error *error) {
    for (enum lane lane = 0; lane < LANE_COUNT; lane++)
        if (start_thread(&workers[lane], error))
            return error->status;
    return VNOR_OK;
}

void worker_submit(struct work_item *item) {
    assert(item->lane < LANE_COUNT && !item->is_waiting);
    struct worker *worker = &workers[item->lane];
    item->is_waiting = true;
    TAILQ_INSERT_TAIL(&worker->waiting, item, link);
    start_next(worker);
}

static struct worker *find_busy_worker(void) {
    for (enum lane lane = 0; lane < LANE_COUNT; lane++)
        if (workers[lane].current)
            return &workers[lane];
    return NULL;
}

void worker_drain(void) {
    for (struct worker *worker; (worker = find_busy_worker());)
        finish_current(worker);
}

void worker_stop(void) {
    worker_drain();
    for (struct worker *worker = workers; worker < workers + LANE_COUNT; worker++) {
        sem_post(&worker->start);
        pthread_join(worker->thread, NULL);
        event_del(&worker->wakeup);
        close(worker->wakeup_fd);
    }
}
