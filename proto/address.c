#include "proto/address.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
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

vnor_status address_tcp(const char *host_and_port, struct addrinfo **out, struct error *error) {
    const char *start = host_and_port, *colon = strrchr(start, ':');
    size_t length = colon ? (size_t)(colon - start) : 0;
    if (length >= 2 && start[0] == '[' && colon[-1] == ']')
        start++, length -= 2;
    char host[NI_MAXHOST];
    if (length == 0 || length >= sizeof host || !is_port(colon + 1))
        return fail(error, VNOR_E_INVALID, "'%s' is not HOST:PORT or [HOST]:PORT", host_and_port);
    snprintf(host, sizeof host, "%.*s", (int)length, start);

    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    int problem = getaddrinfo(host, colon + 1, &hints, out);
    if (problem)
        return fail(error, VNOR_E_CONNECTION, "cannot resolve %s: %s", host, gai_strerror(problem));
    return VNOR_OK;
}

static vnor_status read_open_token(int file, struct token *out, struct error *error) {
    struct stat about;
    if (fstat(file, &about) != 0 || !S_ISREG(about.st_mode))
        return fail(error, VNOR_E_INVALID, "it is not a plain file");
    if (about.st_mode & (S_IRWXG | S_IRWXO))
        return fail(error, VNOR_E_DENIED, "others can read or change it (use 'chmod 600')");
    if (about.st_size > WIRE_MAX_TOKEN)
        return fail(error, VNOR_E_INVALID, "it is longer than %d bytes", WIRE_MAX_TOKEN);

    uint8_t text[WIRE_MAX_TOKEN];
    ssize_t start = 0, end = read(file, text, sizeof text);
    if (end < 0)
        return fail(error, VNOR_E_INVALID, "%s", strerror(errno));
    if (end >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0) /* a byte-order mark */
        start = 3;
    while (start < end && isspace(text[start]))
        start++;
    while (start < end && isspace(text[end - 1]))
        end--;
    *out = (struct token){.size = end - start};
    memcpy(out->bytes, text + start, out->size);
    return out->size ? VNOR_OK : fail(error, VNOR_E_INVALID, "it is empty");
}

vnor_status token_read(const char *path, struct token *out, struct error *error) {
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    vnor_status status = file < 0 ? fail(error, VNOR_E_INVALID, "%s", strerror(errno))
                                  : read_open_token(file, out, error);
    if (file >= 0)
        close(file);
    return status ? error_prefix(error, "cannot use the token file %s", path) : VNOR_OK;
}
