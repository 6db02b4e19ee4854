/* vnor_sweep_serve() turns a check into a server that forks itself for each cut. */
#include "client/libvnor/last_error.h"
#include "lib/base/fork_server.h"
#include "vnor.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* Returns the sweep's socket, or -1. A program that the check has started may have inherited the
 * variable without the socket, and have another file under its number. */
static int find_socket(void) {
    const char *value = getenv(FORK_SERVER_VARIABLE);
    if (!value)
        return -1;
    char *rest;
    int socket = (int)strtol(value, &rest, 10);
    struct stat about;
    bool is_there = *rest == ':' && fstat(socket, &about) == 0 && S_ISSOCK(about.st_mode) &&
                    about.st_ino == strtoumax(rest + 1, NULL, 10);
    return is_there ? socket : -1;
}

/* Sends a message, and returns the kind of the answer, or 0 if the sweep has gone. */
static int32_t ask(int socket, struct fork_message message) {
    ssize_t size;
    while ((size = send(socket, &message, sizeof message, MSG_NOSIGNAL)) < 0 && errno == EINTR)
        continue;
    while (size > 0 && (size = recv(socket, &message, sizeof message, 0)) < 0 && errno == EINTR)
        size = 1;
    return size == sizeof message ? message.kind : 0;
}

/* This process adopts the orphans of its children, so any further child is one that is left over.
 */
static struct fork_message await_child(pid_t child) {
    if (child < 0)
        return (struct fork_message){FORK_FAILED, errno, 0};
    int status;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return (struct fork_message){FORK_FAILED, errno, 0};
    pid_t other;
    while ((other = waitpid(-1, NULL, WNOHANG)) > 0)
        continue;
    return (struct fork_message){FORK_ENDED, status, other == 0};
}

/* Returns only in a child. */
static void serve(int socket) {
    struct sigaction usual, reaping = {.sa_handler = SIG_DFL};
    sigaction(SIGCHLD, &reaping, &usual);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    fflush(NULL); /* Otherwise each child would print the buffered output again. */
    for (pid_t child; (child = fork()) != 0;)
        if (ask(socket, await_child(child)) != FORK_RUN)
            _exit(EXIT_SUCCESS);
    sigaction(SIGCHLD, &usual, NULL);
}

vnor_status vnor_sweep_serve(void) {
    int socket = find_socket();
    if (socket < 0)
        return VNOR_OK;
    if (ask(socket, (struct fork_message){FORK_OFFER, getpid(), getppid()}) == FORK_RUN)
        serve(socket);
    close(socket);
    return VNOR_OK;
}
