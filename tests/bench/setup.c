/* What rows set up and look at: chips, mappings, the daemon's memory and bare sockets. */
#include "tests/bench/bench.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

vnor_flash *make_chip(vnor_client *client, const char *name, const char *part, vnor_clock clock) {
    vnor_options options = VNOR_OPTIONS_INIT;
    options.part = part;
    options.clock = clock;
    options.endurance = 100000000;
    vnor_flash *flash;
    must(vnor_create(client, name, &options, &flash));
    return flash;
}

void make_idle_chips(const struct daemon *daemon, unsigned count) {
    vnor_client *client = daemon_connect(daemon, false);
    for (unsigned i = 0; i < count; i++) {
        char name[16];
        uint16_t data;
        snprintf(name, sizeof name, "idle%u", i);
        vnor_flash *flash = make_chip(client, name, "M29F010B", VNOR_CLOCK_REAL);
        must(vnor_bus_read(flash, 0, &data));
        vnor_close(flash);
    }
    must(vnor_sync(client));
    vnor_disconnect(client);
}

void require_direct(vnor_flash *flash) {
    vnor_info *info;
    must(vnor_bus_read(flash, 0, &(uint16_t){0})); /* The first cycle sets up the direct path. */
    must(vnor_get_info(flash, &info));
    if (info->peer_count != 1 || !info->peers[0]->direct)
        give_up("%s is not on the direct path", info->name);
    vnor_free(info);
}

uint8_t *map_file(const struct daemon *daemon, const char *name, size_t size) {
    char path[2 * DAEMON_PATH];
    snprintf(path, sizeof path, "%s/%s", daemon->folder, name);
    int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    void *bytes = file < 0 || posix_fallocate(file, 0, size) != 0
                      ? MAP_FAILED
                      : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (bytes == MAP_FAILED)
        give_up("cannot map %s", path);
    close(file);
    return bytes;
}

double status_field(const char *path, const char *field) {
    char line[256];
    FILE *status = fopen(path, "re");
    while (status && fgets(line, sizeof line, status)) {
        if (strncmp(line, field, strlen(field)) == 0) {
            fclose(status);
            return strtod(line + strlen(field), NULL) * KIB;
        }
    }
    give_up("%s has no %s", path, field);
}

double daemon_memory(const struct daemon *daemon, const char *field) {
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/status", daemon->pid);
    return status_field(path, field);
}

double daemon_private_memory(const struct daemon *daemon) {
    return daemon_memory(daemon, "RssAnon:") + daemon_memory(daemon, "RssShmem:") +
           daemon_memory(daemon, "VmPTE:");
}

static int serve_for_ever(void *context) {
    const struct bare *bare = context;
    for (;;)
        bare->serve(bare->far_fd, bare->context);
    return 0;
}

void bare_start(struct bare *bare, void (*serve)(int fd, void *context), void *context) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        give_up("cannot make a socket: %s", strerror(errno));
    *bare = (struct bare){.fd = ends[0], .far_fd = ends[1], .serve = serve, .context = context};
    bare->server = child_start(serve_for_ever, bare);
    close(bare->far_fd);
}

void bare_stop(struct bare *bare) {
    child_kill(bare->server);
    close(bare->fd);
}

void bare_send(int fd, const void *bytes, size_t size) {
    if (send(fd, bytes, size, MSG_NOSIGNAL) != (ssize_t)size)
        give_up("cannot send on the bare socket");
}

void bare_receive(int fd, void *bytes, size_t size) {
    if (recv(fd, bytes, size, MSG_WAITALL) != (ssize_t)size)
        give_up("cannot receive on the bare socket");
}
