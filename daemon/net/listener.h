/* The sockets that clients connect to. */
#ifndef DAEMON_NET_LISTENER_H
#define DAEMON_NET_LISTENER_H

#include "lib/base/error.h"

/* Listens on the sockets that systemd has passed on. `count` gets their number, which may be 0. */
vnor_status listeners_inherit(bool allow_remote, int *count, struct error *error);
/* Makes a socket that only this user can open, in place of one that a dead daemon has left. */
vnor_status listener_open_unix(const char *path, struct error *error);
vnor_status listener_open_tcp(const char *host_and_port, bool allow_remote, struct error *error);
/* Closes all listeners, and removes the socket file that listener_open_unix() has made. */
void listeners_close(void);

#endif
