/* Turns SIGBUS in a chip's memory into an error of that chip. */
#include "store/memory.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>

static struct chip_memory *volatile guarded;
static volatile sig_atomic_t faulted;

static bool holds(const struct mapping *mapping, const void *address) {
    return (uintptr_t)address - (uintptr_t)mapping->bytes < mapping->size;
}

static bool swap_for_zeros(const struct mapping *mapping) {
    return mmap(mapping->bytes, mapping->size, PROT_READ | PROT_WRITE,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) != MAP_FAILED;
}

/* Both mappings go, so that nothing worked out from the zeros reaches the file that is left. */
static void on_bus_error(int number, siginfo_t *info, void *context) {
    (void)context;
    const struct chip_memory *memory = guarded;
    if (memory && (holds(&memory->cells, info->si_addr) || holds(&memory->side, info->si_addr)) &&
        swap_for_zeros(&memory->cells) && swap_for_zeros(&memory->side)) {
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
