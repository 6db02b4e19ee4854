/*
 * A real vnord in a private folder. What cannot go on aborts, with the daemon's log.
 *
 *     struct daemon daemon;
 *     daemon_init(&daemon);
 *     daemon_start(&daemon);
 *     vnor_client *client = daemon_connect(&daemon, false);
 *     ...
 *     daemon_remove(&daemon);
 */
#ifndef TESTS_SUPPORT_DAEMON_H
#define TESTS_SUPPORT_DAEMON_H

#include "tests/support/host.h"
#include "vnor.h"

enum { DAEMON_PATH = 100 };

struct daemon {
    char folder[32];
    char state[DAEMON_PATH], address[DAEMON_PATH], log[DAEMON_PATH];
    pid_t pid; /* 0 unless it runs */

    /* To set before a start: */
    const char *arguments[8];  /* further ones, ended by NULL */
    unsigned descriptor_limit; /* soft and hard; 0 to inherit them */
};

/* Makes the folder. */
void daemon_init(struct daemon *daemon);
/* Returns once it is ready. It dies if this process does. */
void daemon_start(struct daemon *daemon);
/* SIGTERM, which must end it with status 0; or SIGKILL, which it must have lived to see. */
void daemon_stop(struct daemon *daemon, int signal);
void daemon_restart(struct daemon *daemon, int signal);
/* Stops it if it runs, and removes the folder. */
void daemon_remove(struct daemon *daemon);

/* The rest of the log from `text` on, or NULL. It lasts until the next call. */
const char *daemon_log_find(const struct daemon *daemon, const char *text);
vnor_client *daemon_connect(const struct daemon *daemon, bool socket_only);

/* Aborts with the last error unless `status` is VNOR_OK. */
void must(vnor_status status);

#endif
