/* The liveness futex lets direct clients see, without a system call, that the daemon has died. */
#include "daemon/base/log.h"
#include "daemon/chips/direct/private.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static int file = -1;
static bool is_enabled;

/* Makes `word` a robust futex that this thread holds for life, so that the kernel marks it when the
 * thread dies. This replaces libc's robust list, because a pthread mutex would keep its pointers in
 * the shared page. */
static bool hold(uint32_t *word) {
    static struct robust_list_head head;
    static struct robust_list entry;
    *word = gettid();
    entry.next = &head.list;
    head.list.next = &entry;
    head.futex_offset = (long)((uintptr_t)word - (uintptr_t)&entry);
    return syscall(SYS_set_robust_list, &head, sizeof head) == 0;
}

static vnor_status refused(const char *system_call, struct error *error) {
    return fail(error, VNOR_E_UNSUPPORTED, "%s() failed: %s", system_call, strerror(errno));
}

static vnor_status create_futex(struct error *error) {
    if (file < 0 &&
        (file = memfd_create("vnor-liveness-futex", MFD_CLOEXEC | MFD_ALLOW_SEALING)) < 0)
        return refused("memfd_create", error);
    if (fcntl(file, F_GET_SEALS) > 0)
        return VNOR_OK;
    if (ftruncate(file, sizeof(uint32_t)) != 0)
        return refused("ftruncate", error);
    uint32_t *word = mmap(NULL, sizeof *word, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (word == MAP_FAILED)
        return refused("mmap", error);
    if (!hold(word))
        return refused("set_robust_list", error);
    int seals = F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_FUTURE_WRITE | F_SEAL_SEAL;
    return fcntl(file, F_ADD_SEALS, seals) == 0 ? VNOR_OK : refused("fcntl", error);
}

void direct_enable(void) {
    struct error error;
    is_enabled = create_futex(&error) == VNOR_OK;
    if (!is_enabled)
        log_line(LOG_WARNING, "the direct path is off, so clients are slower: %s", error.text);
}

bool direct_is_enabled(void) {
    return is_enabled;
}

int liveness_futex_descriptor(void) {
    return file;
}
