#include "proto/address.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

void address_user_socket(char *path, size_t size) {
    const char *runtime = getenv("XDG_RUNTIME_DIR");
    if (runtime && runtime[0] == '/')
        snprintf(path, size, "%s/vnor/vnor.sock", runtime);
    else
        snprintf(path, size, "/tmp/vnor-%u/vnor.sock", (unsigned)geteuid());
}

vnor_status address_check_user_folder(const char *socket_path, struct error *error) {
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", socket_path);
    const char *folder = dirname(copy);
    struct stat about;
    if (lstat(folder, &about) != 0)
        return fail(error, VNOR_E_CONNECTION, "cannot use %s: %s", folder, strerror(errno));
    if (!S_ISDIR(about.st_mode) || about.st_uid != geteuid() || about.st_mode & (S_IWGRP | S_IWOTH))
        return fail(error, VNOR_E_DENIED, "%s is not a folder that only you can write to", folder);
    return VNOR_OK;
}

vnor_status address_unix(const char *path, struct sockaddr_un *out, struct error *error) {
    *out = (struct sockaddr_un){.sun_family = AF_UNIX};
    size_t length = strlen(path);
    if (length == 0)
        return fail(error, VNOR_E_INVALID, "the socket's path is empty");
    if (length >= sizeof out->sun_path)
        return fail(error, VNOR_E_INVALID, "a socket's path holds at most %zu bytes: %s",
                    sizeof out->sun_path - 1, path);
    memcpy(out->sun_path, path, length);
    return VNOR_OK;
}

static bool is_port(const char *text) {
    size_t digits = strspn(text, "0123456789");
    return digits > 0 && digits <= 5 && !text[digits] && strtol(text, NULL, 10) <= UINT16_MAX;
}

vnor_status address_split_tcp(const char *host_and_port, struct tcp_name *out,
                              struct error *error) {
    const char *start = host_and_port, *colon = strrchr(start, ':');
    size_t length = colon ? (size_t)(colon - start) : 0;
    if (length >= 2 && start[0] == '[' && colon[-1] == ']') {
        start++;
        length -= 2;
    }
    if (length == 0 || length >= sizeof out->host || !is_port(colon + 1))
        return fail(error, VNOR_E_INVALID, "'%s' is not HOST:PORT or [HOST]:PORT", host_and_port);
    snprintf(out->host, sizeof out->host, "%.*s", (int)length, start);
    snprintf(out->port, sizeof out->port, "%s", colon + 1);
    return VNOR_OK;
}

vnor_status address_resolve(const struct tcp_name *name, int flags, struct addrinfo **out,
                            struct error *error) {
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV | flags};
    int problem = getaddrinfo(name->host, name->port, &hints, out);
    if (!problem)
        return VNOR_OK;
    *out = NULL;
    return fail(error, VNOR_E_CONNECTION, "cannot resolve %s: %s", name->host,
                gai_strerror(problem));
}

vnor_status address_tcp(const char *host_and_port, struct addrinfo **out, struct error *error) {
    struct tcp_name name;
    if (address_split_tcp(host_and_port, &name, error))
        return error->status;
    return address_resolve(&name, 0, out, error);
}
