/* The sockets that clients connect to. */
#ifndef DAEMON_LISTENER_H
#define DAEMON_LISTENER_H

#include "lib/base/error.h"

/* Those that systemd has passed on, if any: `count` says how many. */
vnor_status listeners_inherit(bool allow_remote, int *count, struct error *error);
/* Makes a socket that only this user can open, in place of one that a dead daemon has left. */
vnor_status listener_open_unix(const char *path, struct error *error);
vnor_status listener_open_tcp(const char *host_and_port, bool allow_remote, struct error *error);
/* Closes them all, and removes the socket that was made. */
void listeners_close(void);

#endif
