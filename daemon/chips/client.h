/*
 * A client as the chips see it. net/ makes one for each connection, and supplies the callbacks
 * through which this folder asks about the socket and the process behind it.
 */
#ifndef DAEMON_CHIPS_CLIENT_H
#define DAEMON_CHIPS_CLIENT_H

#include "daemon/chips/session.h"
#include "proto/wire.h"

enum { TCP_ADDRESS_SIZE = 80 }; /* holds [HOST]:PORT, with an IPv6 address and its interface */

struct client_callbacks {
    /* Returns true if the socket has been closed, even if the event loop has not noticed yet. */
    bool (*has_hung_up)(const struct client *client);
    /* Returns true if a debugger, a signal or the disk is known to have stopped the process. */
    bool (*is_stopped)(const struct client *client);
    /* From now on, disconnects the client when its process ends, even if a child has its socket. */
    void (*watch_process)(struct client *client);
};

struct client {
    LIST_ENTRY(client) link;
    const struct client_callbacks *callbacks;
    uint32_t number;
    uint32_t pid; /* 0 if unknown */
    char program[32];
    bool is_tcp;
    char address[TCP_ADDRESS_SIZE]; /* only for a TCP client */
    bool may_attach;                /* It may use the direct path. */
    bool has_request;               /* The daemon is working on a request of this client. */
    bool is_closed; /* It has disconnected, and the struct lives on until that request ends. */
    struct session session;
    size_t peer_index; /* its place in the last Info message that listed it */
};

/* Gives the client an unused number, under which it can be found until it is unregistered. */
void client_register(struct client *client, const struct client_callbacks *callbacks);
void client_unregister(struct client *client);
/* Returns NULL if no client has that number. */
struct client *client_find(uint32_t number);
/* Calls `function` for each client. `function` may unregister the client that it is given. */
void client_for_each(void (*function)(struct client *client));
/* Returns true if the client with that number has disconnected. It may make a system call. */
bool client_has_gone(uint32_t number);

#endif
