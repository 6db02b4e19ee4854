/* Looks a host name up within a time-out, which getaddrinfo() alone cannot do. getaddrinfo_a() is
 * not used, because its pool of threads does not survive fork(). */
#include "client/libvnor/last_error.h"
#include "client/libvnor/transport/transport.h"
#include "proto/address.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

struct lookup {
    struct tcp_name name;
    pthread_mutex_t mutex; /* guards the two flags */
    pthread_cond_t finished;
    bool is_finished;
    bool is_abandoned; /* the caller has given up, so the thread frees the look-up */
    struct addrinfo *found;
    struct error error; /* says why `found` is NULL */
};

static struct lookup *lookup_new(const struct tcp_name *name) {
    struct lookup *lookup = calloc(1, sizeof *lookup);
    if (!lookup)
        return NULL;
    lookup->name = *name;
    pthread_mutex_init(&lookup->mutex, NULL);
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&lookup->finished, &attributes);
    pthread_condattr_destroy(&attributes);
    return lookup;
}

static void lookup_free(struct lookup *lookup) {
    if (lookup->found)
        freeaddrinfo(lookup->found);
    pthread_cond_destroy(&lookup->finished);
    pthread_mutex_destroy(&lookup->mutex);
    free(lookup);
}

static void *run_lookup(void *context) {
    struct lookup *lookup = context;
    address_resolve(&lookup->name, 0, &lookup->found, &lookup->error);
    pthread_mutex_lock(&lookup->mutex);
    lookup->is_finished = true;
    bool is_abandoned = lookup->is_abandoned;
    pthread_cond_signal(&lookup->finished);
    pthread_mutex_unlock(&lookup->mutex);
    if (is_abandoned)
        lookup_free(lookup);
    return NULL;
}

/* Returns 0 or an errno. The thread blocks all signals, so that they go to the program's own
 * threads. */
static int start_thread(struct lookup *lookup, pthread_t *thread) {
    sigset_t all, old_mask;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &old_mask);
    int problem = pthread_create(thread, NULL, run_lookup, lookup);
    pthread_sigmask(SIG_SETMASK, &old_mask, NULL);
    return problem;
}

/* Returns false at the deadline. The look-up then belongs to its thread. */
static bool await_lookup(struct lookup *lookup, uint64_t deadline_ns) {
    struct timespec deadline = {.tv_sec = deadline_ns / NS_PER_S,
                                .tv_nsec = deadline_ns % NS_PER_S};
    int problem = 0;
    pthread_mutex_lock(&lookup->mutex);
    while (!lookup->is_finished && !problem)
        problem = pthread_cond_timedwait(&lookup->finished, &lookup->mutex, &deadline);
    bool is_finished = lookup->is_finished;
    lookup->is_abandoned = !is_finished;
    pthread_mutex_unlock(&lookup->mutex);
    return is_finished;
}

static vnor_status resolve_in_thread(const struct tcp_name *name, uint64_t deadline_ns,
                                     struct addrinfo **out, struct error *error) {
    struct lookup *lookup = lookup_new(name);
    if (!lookup)
        return out_of_memory(error);
    pthread_t thread;
    int problem = start_thread(lookup, &thread);
    if (problem) {
        lookup_free(lookup);
        return fail(error, VNOR_E_NO_MEMORY, "cannot start a thread to resolve %s: %s", name->host,
                    strerror(problem));
    }
    if (!await_lookup(lookup, deadline_ns)) {
        pthread_detach(thread);
        return fail(error, VNOR_E_TIMEOUT, "cannot resolve %s: no answer in time", name->host);
    }
    pthread_join(thread, NULL);
    *out = lookup->found;
    *error = lookup->error;
    lookup->found = NULL;
    lookup_free(lookup);
    return error->status;
}

vnor_status resolve_until(const char *host_and_port, uint64_t deadline_ns, struct addrinfo **out,
                          struct error *error) {
    struct tcp_name name;
    if (address_split_tcp(host_and_port, &name, error))
        return error->status;
    /* A numeric address needs no name server, and so no thread. */
    if (address_resolve(&name, AI_NUMERICHOST, out, error) == VNOR_OK)
        return VNOR_OK;
    return resolve_in_thread(&name, deadline_ns, out, error);
}
