#include "tests/support/daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

void must(vnor_status status) {
    if (status)
        give_up("%s: %s", vnor_status_name(status), vnor_last_error());
}

void daemon_init(struct daemon *daemon) {
    /* We ignore TMPDIR, because it may be too long for a socket path. */
    *daemon = (struct daemon){.folder = "/tmp/vnor-test-XXXXXX"};
    if (!mkdtemp(daemon->folder))
        give_up("cannot make a folder: %s", strerror(errno));
    snprintf(daemon->state, sizeof daemon->state, "%s/state", daemon->folder);
    snprintf(daemon->address, sizeof daemon->address, "%s/vnor.sock", daemon->folder);
    snprintf(daemon->log, sizeof daemon->log, "%s/vnord.log", daemon->folder);
}

const char *daemon_log_find(const struct daemon *daemon, const char *text) {
    static char log[64 * KIB];
    FILE *file = fopen(daemon->log, "re");
    log[file ? fread(log, 1, sizeof log - 1, file) : 0] = '\0';
    if (file)
        fclose(file);
    return strstr(log, text);
}

static int execute(void *context) {
    const struct daemon *daemon = context;
    enum { FIXED = 5 };
    const char *command[FIXED + LENGTH(daemon->arguments) + 1] = {
        "vnord", "--state-dir", daemon->state, "--socket", daemon->address};
    memcpy(command + FIXED, daemon->arguments, sizeof daemon->arguments);
    struct rlimit limit = {daemon->descriptor_limit, daemon->descriptor_limit};
    int log = open(daemon->log, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (dup2(log, STDERR_FILENO) >= 0 && (!limit.rlim_max || !setrlimit(RLIMIT_NOFILE, &limit)))
        execv(VNORD, (char **)command);
    perror("cannot run " VNORD);
    return EXIT_FAILURE;
}

void daemon_start(struct daemon *daemon) {
    unlink(daemon->log);
    daemon->pid = child_start(execute, daemon);
    UNTIL(daemon_log_find(daemon, "vnord: ready")) {
        if (waitpid(daemon->pid, NULL, WNOHANG) != 0)
            give_up("vnord did not start:\n%s", daemon_log_find(daemon, ""));
    }
}

void daemon_stop(struct daemon *daemon, int signal) {
    if (!daemon->pid)
        give_up("vnord is not running");
    kill(daemon->pid, signal);
    int status = child_wait(daemon->pid);
    daemon->pid = 0;
    if (status != (signal == SIGKILL ? 128 + SIGKILL : 0))
        give_up("vnord ended with status %d:\n%s", status, daemon_log_find(daemon, ""));
}

void daemon_restart(struct daemon *daemon, int signal) {
    daemon_stop(daemon, signal);
    daemon_start(daemon);
}

static int remove_entry(const char *path, const struct stat *about, int type, struct FTW *walk) {
    (void)about, (void)type, (void)walk;
    return remove(path);
}

void daemon_remove(struct daemon *daemon) {
    if (daemon->pid)
        daemon_stop(daemon, SIGTERM);
    nftw(daemon->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

vnor_client *daemon_connect(const struct daemon *daemon, bool socket_only) {
    vnor_connect_options options = VNOR_CONNECT_OPTIONS_INIT;
    options.address = daemon->address;
    options.socket_only = socket_only;
    vnor_client *client;
    must(vnor_connect_with(&options, &client));
    return client;
}
