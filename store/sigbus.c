/* Turns a SIGBUS in a chip's memory into an error of that chip. */
#include "store/memory.h"

#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <unistd.h>

static struct chip_memory *volatile guarded;
static volatile sig_atomic_t faulted;
static _Thread_local sigjmp_buf *volatile jump_target; /* while this thread is in memory_dirty() */

static bool contains(const struct mapping *mapping, const void *address) {
    return (uintptr_t)address - (uintptr_t)mapping->bytes < mapping->size;
}

static bool replace_with_zeros(const struct mapping *mapping) {
    return mmap(mapping->bytes, mapping->size, PROT_READ | PROT_WRITE,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) != MAP_FAILED;
}

/* Both mappings are replaced, so that nothing computed from the zeros of one reaches the file of
 * the other. */
static void on_bus_error(int number, siginfo_t *info, void *context) {
    (void)context;
    if (jump_target)
        siglongjmp(*jump_target, 1);
    const struct chip_memory *memory = guarded;
    if (memory &&
        (contains(&memory->cells, info->si_addr) || contains(&memory->metadata, info->si_addr)) &&
        replace_with_zeros(&memory->cells) && replace_with_zeros(&memory->metadata)) {
        faulted = true;
        return;
    }
    signal(number, SIG_DFL);
    raise(number);
}

void memory_install_guard(void) {
    struct sigaction action = {.sa_sigaction = on_bus_error, .sa_flags = SA_SIGINFO};
    sigaction(SIGBUS, &action, NULL);
}

void memory_enter(struct chip_memory *memory) {
    faulted = false;
    guarded = memory;
    atomic_signal_fence(memory_order_seq_cst);
}

bool memory_leave(void) {
    atomic_signal_fence(memory_order_seq_cst);
    guarded = NULL;
    return !faulted;
}

/* An atomic addition of zero is a write that cannot undo another writer's. ThreadSanitizer is kept
 * out, since it would report the others' plain accesses. */
__attribute__((no_sanitize("thread"))) static void touch_pages(const struct mapping *mapping) {
    size_t page_size = sysconf(_SC_PAGESIZE);
    /* The compiler would turn the addition of a constant 0 into a read. */
    volatile uint8_t zero = 0;
    for (size_t offset = 0; offset < mapping->size; offset += page_size)
        __atomic_fetch_add(mapping->bytes + offset, zero, __ATOMIC_RELAXED);
}

static bool try_to_touch_pages(const struct mapping *mapping) {
    sigjmp_buf target;
    if (sigsetjmp(target, false)) {
        jump_target = NULL;
        return false;
    }
    jump_target = &target;
    touch_pages(mapping);
    jump_target = NULL;
    return true;
}

/* A worker thread blocks all signals, and a fault whose signal is blocked ends the process. */
bool memory_dirty(const struct mapping *mapping) {
    sigset_t bus_error, old_mask;
    sigemptyset(&bus_error);
    sigaddset(&bus_error, SIGBUS);
    pthread_sigmask(SIG_UNBLOCK, &bus_error, &old_mask);
    bool is_done = try_to_touch_pages(mapping);
    pthread_sigmask(SIG_SETMASK, &old_mask, NULL);
    return is_done;
}
