/* A connection to a daemon, and the chips that are open on it. */
#ifndef LIBVNOR_CLIENT_H
#define LIBVNOR_CLIENT_H

#include "client/libvnor/direct/attachment.h"
#include "client/libvnor/last_error.h"
#include "client/libvnor/link.h"
#include "proto/address.h"
#include "vnor.h"

#include <sys/queue.h>

enum {
    REQUEST_KINDS = 256,
    REPLY_MEMORY = 128 << 20, /* a full trace and its result take a quarter of this */
};

struct vnor_client {
    struct link link;
    struct arena arena; /* holds the last reply */
    bool is_in_call;    /* A call that finds this set follows one that was left by longjmp(). */
    unsigned forks;     /* process_forks when it connected */
    uint64_t last_id;
    uint32_t timeout_ms;
    vnor_progress_fn *progress;
    void *progress_context;
    LIST_HEAD(, vnor_flash) flashes;

    uint32_t number;                  /* the daemon's, for this connection */
    bool capabilities[REQUEST_KINDS]; /* by Vnor__Request__KindCase */
    bool is_unix;
    bool socket_only;   /* by the option, or by VNOR_DIRECT=0 */
    struct token token; /* kept for the connections of subscriptions */
};

struct vnor_flash {
    vnor_client *client;
    LIST_ENTRY(vnor_flash) siblings;
    uint32_t handle;
    const vnor_part *part;
    struct attachment attachment;
    char name[];
};

/* How many times fork() stands between the first process and this one. */
extern unsigned process_forks;

static inline bool client_is_inherited(const vnor_client *client) {
    return client->forks != process_forks;
}

static inline bool client_is_usable(const vnor_client *client) {
    return !client_is_inherited(client) && !client->link.finished && !client->is_in_call;
}

/* Says why a client is not usable, and ends a connection that is out of step. */
vnor_status client_check(vnor_client *client, struct error *error);
/* Another connection to the daemon of `client`, which never takes the direct path. */
vnor_status client_connect_beside(const vnor_client *client, vnor_client **out);

#endif
