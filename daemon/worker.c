#include "daemon/worker.h"

#include "daemon/server.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

static struct worker {
    TAILQ_HEAD(, chore) waiting;
    struct chore *current; /* handed over by `go`, and back by `went` */
    sem_t go, went;
    int bell; /* wakes the loop */
    struct event bell_event;
    pthread_t thread;
} workers[LANES];

static void take(sem_t *semaphore) {
    while (sem_wait(semaphore) != 0 && errno == EINTR)
        continue;
}

static void *work(void *context) {
    struct worker *worker = context;
    for (take(&worker->go); worker->current; take(&worker->go)) {
        worker->current->work(worker->current);
        sem_post(&worker->went);
        eventfd_write(worker->bell, 1);
    }
    return NULL;
}

static void start_next(struct worker *worker) {
    struct chore *chore;
    while (!worker->current && (chore = TAILQ_FIRST(&worker->waiting))) {
        TAILQ_REMOVE(&worker->waiting, chore, link);
        worker->current = chore;
        if (chore->prepare(chore)) {
            sem_post(&worker->go);
        } else {
            chore->done(chore);
            worker->current = NULL;
        }
    }
}

static void finish_current(struct worker *worker) {
    eventfd_t rings;
    while (eventfd_read(worker->bell, &rings) != 0 && errno == EINTR)
        continue;
    take(&worker->went);
    worker->current->done(worker->current);
    worker->current = NULL;
    start_next(worker);
}

static void on_bell(evutil_socket_t bell, short what, void *worker) {
    (void)bell, (void)what;
    finish_current(worker);
}

static vnor_status start_thread(struct worker *worker, struct error *error) {
    TAILQ_INIT(&worker->waiting);
    sem_init(&worker->go, 0, 0);
    sem_init(&worker->went, 0, 0);
    worker->bell = eventfd(0, EFD_CLOEXEC);
    event_assign(&worker->bell_event, server.base, worker->bell, EV_READ | EV_PERSIST, on_bell,
                 worker);
    /* Signals are the loop's. */
    sigset_t all, usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    int problem = worker->bell < 0 || event_add(&worker->bell_event, NULL) != 0
                      ? errno
                      : pthread_create(&worker->thread, NULL, work, worker);
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    if (problem)
        return fail(error, VNOR_E_NO_MEMORY, "cannot start a thread: %s", strerror(problem));
    return VNOR_OK;
}

vnor_status worker_start(struct error *error) {
    for (enum lane lane = 0; lane < LANES; lane++)
        if (start_thread(&workers[lane], error))
            return error->status;
    return VNOR_OK;
}

void worker_submit(struct chore *chore) {
    struct worker *worker = &workers[chore->lane];
    TAILQ_INSERT_TAIL(&worker->waiting, chore, link);
    start_next(worker);
}

static struct worker *find_busy_worker(void) {
    for (enum lane lane = 0; lane < LANES; lane++)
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
    for (struct worker *worker = workers; worker < workers + LANES; worker++) {
        sem_post(&worker->go);
        pthread_join(worker->thread, NULL);
        event_del(&worker->bell_event);
        close(worker->bell);
    }
}
