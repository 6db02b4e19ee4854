/* A vnord in a temporary folder. Neither outlives this process, even if that is killed. */
#ifndef CLI_PRIVATE_DAEMON_H
#define CLI_PRIVATE_DAEMON_H

#include <sys/types.h>

struct private_daemon {
    char folder[88]; /* short enough for the socket in it */
    char address[100];
    pid_t pid, janitor;
    int log;      /* the daemon's standard error */
    int lifeline; /* the janitor removes the folder when the last copy of this is closed */
};

/* Returns when the daemon is ready. Stop it even if this fails. */
int private_daemon_start(struct private_daemon *daemon);
/* Returns when the folder is gone. Shows the log of a daemon that had died. */
void private_daemon_stop(struct private_daemon *daemon);

#endif
