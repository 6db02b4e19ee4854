/* Runs a daemon for the length of one command. */
#ifndef CLI_FRAMEWORK_PRIVATE_DAEMON_H
#define CLI_FRAMEWORK_PRIVATE_DAEMON_H

#include <sys/types.h>

/* A vnord in a temporary folder. Neither outlives this process, even if it is killed. */
struct private_daemon {
    char folder[88]; /* short enough for the socket in it */
    char address[100];
    pid_t pid, cleaner;
    int log; /* the daemon's standard error */
    /* The cleaner process removes the folder once every copy of this descriptor is closed. */
    int cleaner_pipe;
};

/*
 * Starts the daemon, waits until it is ready, and returns an exit status. Call
 * private_daemon_stop() even if this fails.
 */
int private_daemon_start(struct private_daemon *daemon);
/* Returns when the folder is gone. If the daemon had died, this shows its log. */
void private_daemon_stop(struct private_daemon *daemon);

#endif
