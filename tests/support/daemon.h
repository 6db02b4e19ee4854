/*
 * A real vnord in a private folder. On failure these abort, and print the daemon's log.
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

    /* A test may set these before daemon_start(). */
    const char *arguments[8];  /* further arguments, ended by NULL */
    unsigned descriptor_limit; /* the soft and hard RLIMIT_NOFILE, or 0 to inherit them */
};

/* Makes the folder. */
void daemon_init(struct daemon *daemon);
/* Starts the daemon, and returns once it is ready. The daemon dies if this process does. */
void daemon_start(struct daemon *daemon);
/*
 * Stops the daemon with SIGTERM or SIGKILL. Aborts unless SIGTERM gave status 0, or SIGKILL was
 * what ended it.
 */
void daemon_stop(struct daemon *daemon, int signal);
void daemon_restart(struct daemon *daemon, int signal);
/* Stops the daemon if it runs, and removes the folder. */
void daemon_remove(struct daemon *daemon);

/* Returns the log from the first `text` on, or NULL. The result is valid until the next call. */
const char *daemon_log_find(const struct daemon *daemon, const char *text);
vnor_client *daemon_connect(const struct daemon *daemon, bool socket_only);

/* Aborts with the last error unless `status` is VNOR_OK. */
void must(vnor_status status);

#endif
