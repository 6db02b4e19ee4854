#include "client/cli/mtd/open_files.h"

#include "client/base/array.h"
#include "client/cli/framework/short_string.h"
#include "client/cli/mtd/server.h"
#include "client/cli/mtd/syscalls.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define STAND_IN_NAME "vnor-mtd-minor-"

int open_files_begin(struct open_files *files, const struct devices *devices) {
    for (unsigned minor = 0; minor < 2 * devices->count; minor++) {
        int fd = files->stand_ins[minor] = memfd_create(
            short_printf(STAND_IN_NAME "%u", minor).text, MFD_CLOEXEC | MFD_ALLOW_SEALING);
        if (fd < 0 || fcntl(fd, F_ADD_SEALS, F_SEAL_WRITE | F_SEAL_GROW | F_SEAL_SEAL) != 0)
            return system_failure("cannot make the devices");
    }
    return 0;
}

/* Returns the new file's index, or -1 without memory. */
static off_t append(struct open_files *files, struct open_file file) {
    void *items = array_reserve(files->items, &files->capacity, files->count + 1, sizeof file);
    if (!items)
        return -1;
    files->items = items;
    files->items[files->count] = file;
    return (off_t)files->count++;
}

int64_t open_files_add(const struct call *call, unsigned minor, int open_flags) {
    struct server *server = call->server;
    int mode = open_flags & O_PATH ? O_ACCMODE : open_flags & O_ACCMODE;
    struct open_file file = {.mtd = &server->devices.items[minor / 2],
                             .may_read = mode == O_RDONLY || mode == O_RDWR,
                             .may_write = mode == O_WRONLY || mode == O_RDWR};
    if (file.may_write && (minor % 2 || !file.mtd->is_writable))
        return -EACCES;
    int kept_flags = open_flags & (O_ACCMODE | O_APPEND | O_NONBLOCK | O_SYNC);
    int fd = open(short_printf("/proc/self/fd/%d", server->files.stand_ins[minor]).text,
                  kept_flags | O_CLOEXEC);
    if (fd < 0)
        return -errno;
    server_lock(server);
    off_t index = append(&server->files, file);
    server_unlock(server);
    if (index >= 0 && lseek(fd, index, SEEK_SET) == index)
        return call_answer_with_file(call, fd, open_flags);
    close(fd);
    return -ENOMEM;
}

int minor_of_link(const char *target) {
    static const char start[] = "/memfd:" STAND_IN_NAME;
    return strncmp(target, start, strlen(start)) == 0 ? atoi(target + strlen(start)) : -1;
}

int minor_of_argument(const struct call *call, unsigned place) {
    char target[PATH_MAX];
    struct short_string name = short_printf("fd/%d", (int)call_argument(call, place));
    return place && !call_read_link(call, name.text, target) ? minor_of_link(target) : -1;
}

/* Returns the stand-in's own position, or SIZE_MAX if it cannot be read. */
static size_t index_of(const struct call *call) {
    char text[64] = "";
    size_t index = SIZE_MAX;
    int fd = open(short_printf("/proc/%u/fdinfo/%d", call->request.pid,
                               (int)call_argument(call, call->kind->file.fd))
                      .text,
                  O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return SIZE_MAX;
    if (read(fd, text, sizeof text - 1) > 0 && strncmp(text, "pos:", strlen("pos:")) == 0)
        index = strtoul(text + strlen("pos:"), NULL, 10);
    close(fd);
    return index;
}

int64_t answer_on_device(const struct call *call, file_answer_fn *answer) {
    struct server *server = call->server;
    if (minor_of_argument(call, call->kind->file.fd) < 0)
        return LET_KERNEL_RUN;
    size_t index = index_of(call);
    server_lock(server);
    int64_t result =
        index < server->files.count ? answer(call, &server->files.items[index]) : -EBADF;
    server_unlock(server);
    return result;
}
