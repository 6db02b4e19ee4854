#include "daemon/net/liveness.h"

#include "daemon/base/limits.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The headers may be older than the kernel. A kernel that lacks these options refuses them. */
#ifndef SO_PEERPIDFD
#define SO_PEERPIDFD 77 /* Linux 6.5 */
#endif
#ifndef TCP_RTO_MAX_MS
#define TCP_RTO_MAX_MS 44 /* Linux 6.15 */
#endif

enum {
    TCP_CHECK_PERIOD_S = 2,
    PROCESS_CHECK_PERIOD_MS = 200,
    /* The last packet may still be on its way, and one more may be lost by chance. */
    UNANSWERED_PACKETS = 3,
};

static void check_every(struct liveness *liveness, uint64_t period_ns, event_callback_fn check) {
    event_assign(&liveness->event, event_loop.base, -1, EV_PERSIST, check, liveness);
    timer_set(&liveness->event, period_ns);
}

void liveness_stop(struct liveness *liveness) {
    if (!event_initialized(&liveness->event))
        return;
    event_del(&liveness->event);
    if (event_get_fd(&liveness->event) >= 0)
        close(event_get_fd(&liveness->event));
}

/* ---- A host that vanishes ---- */

/* TCP_USER_TIMEOUT cannot do this job, because it also ends a connection whose peer answers every
 * probe but keeps its receive window shut. */
static void check_tcp_peer(evutil_socket_t none, short what, void *context) {
    (void)none, (void)what;
    struct liveness *liveness = context;
    struct tcp_info tcp;
    if (getsockopt(liveness->socket, IPPROTO_TCP, TCP_INFO, &tcp, &(socklen_t){sizeof tcp}) != 0)
        return;
    if (tcp.tcpi_last_ack_recv < TCP_SILENCE_S * 1000 ||
        max_u64(tcp.tcpi_probes, tcp.tcpi_retransmits) < UNANSWERED_PACKETS)
        return;
    /* The kernel need not go on sending what is queued. */
    struct linger reset = {.l_onoff = true, .l_linger = 0};
    setsockopt(liveness->socket, SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
    liveness->on_gone(liveness);
}

/* Keep-alive probes test an idle peer. Retransmissions and window probes test any other, and
 * TCP_RTO_MAX_MS keeps them from backing off to two minutes apart. */
void liveness_watch_tcp(struct liveness *liveness) {
    static const struct {
        int level, option, value;
    } settings[] = {
        {SOL_SOCKET, SO_KEEPALIVE, 1},        {IPPROTO_TCP, TCP_KEEPIDLE, 10},
        {IPPROTO_TCP, TCP_KEEPINTVL, 5},      {IPPROTO_TCP, TCP_KEEPCNT, 4},
        {IPPROTO_TCP, TCP_RTO_MAX_MS, 10000},
    };
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        setsockopt(liveness->socket, settings[i].level, settings[i].option, &settings[i].value,
                   sizeof(int));
    check_every(liveness, SECONDS(TCP_CHECK_PERIOD_S), check_tcp_peer);
}

/* ---- A process that dies while its child has the socket ---- */

/* /proc may have been mounted for another pid namespace, where a number means another process. */
static bool proc_shows_our_namespace(void) {
    char self[16] = "";
    return readlink("/proc/self", self, sizeof self - 1) > 0 && strtol(self, NULL, 10) == getpid();
}

/* Gives the letter of the process's state, as ps shows it, or '?' if that is unknown. A process
 * whose main thread alone has ended also shows as a zombie in /proc, but here as sleeping. */
static char process_state(pid_t pid) {
    static const char label[] = "\nState:\t";
    char path[32], status[4096] = "";
    snprintf(path, sizeof path, "/proc/%d/status", pid);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return '?';
    ssize_t size = read(file, status, sizeof status - 1);
    close(file);
    const char *line = strstr(status, label);
    if (size <= 0 || !line || !proc_shows_our_namespace())
        return '?';
    if (line[strlen(label)] == 'Z' && !strstr(status, "\nThreads:\t1\n"))
        return 'S';
    return line[strlen(label)];
}

bool liveness_is_stopped(pid_t pid) {
    char state = process_state(pid);
    return state == 'T' || state == 't' || state == 'D';
}

static void check_process(evutil_socket_t none, short what, void *context) {
    (void)none, (void)what;
    struct liveness *liveness = context;
    pid_t pid = liveness->pid;
    if ((kill(pid, 0) != 0 && errno == ESRCH) || process_state(pid) == 'Z')
        liveness->on_gone(liveness);
}

static void on_process_exit(evutil_socket_t pidfd, short what, void *context) {
    (void)pidfd, (void)what;
    struct liveness *liveness = context;
    liveness->on_gone(liveness);
}

/* Returns -1 and sets errno on failure. The socket is asked first, because it also knows a process
 * outside the daemon's pid namespace. */
static int open_pidfd(const struct liveness *liveness) {
    int pidfd;
    socklen_t size = sizeof pidfd;
    if (getsockopt(liveness->socket, SOL_SOCKET, SO_PEERPIDFD, &pidfd, &size) == 0)
        return pidfd;
    if (!liveness->pid)
        return -1;
    return (int)syscall(SYS_pidfd_open, liveness->pid, 0);
}

bool liveness_watch_process(struct liveness *liveness) {
    if (event_initialized(&liveness->event))
        return true;
    int pidfd = open_pidfd(liveness);
    if (pidfd >= 0) {
        event_assign(&liveness->event, event_loop.base, pidfd, EV_READ, on_process_exit, liveness);
        event_add(&liveness->event, NULL);
    } else if (errno == ESRCH) {
        return false;
    } else if (liveness->pid) {
        check_every(liveness, MS(PROCESS_CHECK_PERIOD_MS), check_process);
    }
    return true;
}
