#include "daemon/pulse.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static int file = -1;

/* The word is a robust futex that this thread holds for life. The list is the kernel's bare one,
 * which takes the place of libc's: a pthread mutex would keep its pointers in the shared page. */
static bool hold(uint32_t *word) {
    static struct robust_list_head head;
    static struct robust_list entry;
    *word = gettid();
    entry.next = &head.list;
    head.list.next = &entry;
    head.futex_offset = (long)((uintptr_t)word - (uintptr_t)&entry);
    return syscall(SYS_set_robust_list, &head, sizeof head) == 0;
}

bool pulse_start(void) {
    if (file < 0 && (file = memfd_create("vnor-pulse", MFD_CLOEXEC | MFD_ALLOW_SEALING)) < 0)
        return false;
    if (fcntl(file, F_GET_SEALS) > 0)
        return true;
    uint32_t *word = ftruncate(file, sizeof *word) == 0
                         ? mmap(NULL, sizeof *word, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                         : MAP_FAILED;
    return word != MAP_FAILED && hold(word) &&
           fcntl(file, F_ADD_SEALS,
                 F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_FUTURE_WRITE | F_SEAL_SEAL) == 0;
}

int pulse_descriptor(void) {
    return file;
}
