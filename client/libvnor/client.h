/* A connection to a daemon, and the chips that are open on it. */
#ifndef LIBVNOR_CLIENT_H
#define LIBVNOR_CLIENT_H

#include "client/libvnor/direct/attachment.h"
#include "client/libvnor/last_error.h"
#include "client/libvnor/transport/transport.h"
#include "proto/address.h"
#include "vnor-mapping.h"

#include <sys/queue.h>

enum {
    REQUEST_KINDS = 256,
    REPLY_MEMORY = 128 << 20, /* the arena's limit; a full trace takes a quarter of it */
};

struct vnor_client {
    struct transport transport;
    struct arena arena;  /* holds the last reply */
    bool is_in_exchange; /* still set at the next call if longjmp() left an exchange */
    unsigned forks;      /* process_forks when it connected */
    uint64_t last_id;
    uint32_t timeout_ms;
    vnor_progress_fn *progress;
    void *progress_context;
    /* While a call travels in pieces, these are the bytes of the earlier pieces and of all.
     * Otherwise both are 0. */
    uint64_t pieces_done, pieces_total;
    LIST_HEAD(, vnor_flash) flashes;

    uint32_t number;                  /* the daemon's number for this connection */
    bool capabilities[REQUEST_KINDS]; /* by Vnor__Request__KindCase */
    bool is_unix;
    bool socket_only;   /* by the option, or by VNOR_DIRECT=0 */
    struct token token; /* kept for the connections of subscriptions */
    char *break_on;     /* a copy of VNOR_BREAK, or NULL */
    struct breakpoint breakpoint;
};

struct vnor_flash {
    vnor_client *client;
    LIST_ENTRY(vnor_flash) siblings;
    uint32_t handle;
    const vnor_part *part;
    struct attachment attachment;
    vnor_write_counts last_write;
    bool has_last_write;
    char name[];
};

/* The number of fork() calls between the process that loaded the library and this one. */
extern unsigned process_forks;

/* The function that vnor_set_call_hook() has set, or NULL. */
extern void (*_Atomic call_hook)(void);

/* A call runs this before it changes its client, because the hook may use that client too. */
static inline void run_call_hook(void) {
    void (*hook)(void) = atomic_load_explicit(&call_hook, memory_order_acquire);
    if (hook)
        hook();
}

static inline bool client_is_inherited(const vnor_client *client) {
    return client->forks != process_forks;
}

static inline bool client_is_usable(const vnor_client *client) {
    return !client_is_inherited(client) && !client->transport.is_shut_down &&
           !client->is_in_exchange;
}

/* Fails with the reason if the client is not usable. It also shuts down a connection that longjmp()
 * has left in the middle of an exchange. */
vnor_status client_check(vnor_client *client, struct error *error);
/* Opens another connection to the daemon of `client`, which never takes the direct path. The caller
 * disconnects `out`. */
vnor_status client_connect_again(const vnor_client *client, vnor_client **out);

/* Closes all of a client's chips, without waiting for each reply in turn. */
void flash_close_all(vnor_client *client);

/* Sets an optional `out` to NULL, as a call must before anything can fail. */
static inline void flash_clear(vnor_flash **out) {
    if (out)
        *out = NULL;
}

#endif
