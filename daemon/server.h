/* The daemon as a whole: one event loop and one store. */
#ifndef DAEMON_SERVER_H
#define DAEMON_SERVER_H

#include "proto/address.h"
#include "proto/live.h"
#include "store/store.h"

#include <event2/event.h>
#include <event2/event_struct.h>

struct server {
    struct event_base *base;
    struct store *store;
    struct token token; /* of TCP clients */
    bool offers_direct;
    bool is_stopping;
};

extern struct server server;

/* Opens the store and hosts its chips. */
vnor_status server_start(const char *state_folder, bool offers_direct, struct error *error);
/* Brings the chips to rest and to the disk, and frees everything. */
vnor_status server_stop(struct error *error);

/* Starts a timer anew. It fires after the loop has looked at the sockets, even with 0. */
void timer_set(struct event *timer, uint64_t delay_ns);

#endif
