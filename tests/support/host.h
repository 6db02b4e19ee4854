/* Time, processes and seeded random bytes for tests and benchmarks. These abort on failure. */
#ifndef TESTS_SUPPORT_HOST_H
#define TESTS_SUPPORT_HOST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define US UINT64_C(1000) /* in ns */
#define MS (1000 * US)
#define SECOND (1000 * MS)
#define KIB (UINT32_C(1) << 10)
#define MIB (UINT32_C(1) << 20)
#define LENGTH(array) (sizeof(array) / sizeof *(array))

_Noreturn void give_up(const char *format, ...) __attribute__((format(printf, 1, 2)));

uint64_t now_ns(void);
void sleep_ns(uint64_t duration_ns);

/* Repeats the statement that follows until `condition` holds, for at most 20 s. */
#define UNTIL(condition)                                                                           \
    for (uint64_t began_ns = now_ns(); !(condition); keep_waiting(began_ns, #condition))
void keep_waiting(uint64_t began_ns, const char *condition);

uint32_t random_next(uint64_t *state);
/* The caller frees the bytes. */
uint8_t *random_bytes(size_t size, uint64_t seed);
/* Zeroed memory that children share with their parent. It is never given back. */
void *shared_memory(size_t size);

/* Runs `work` in a forked child that exits with its result, and dies if its parent does. */
pid_t child_start(int (*work)(void *context), void *context);
/* Waits for the child, and returns its exit status or 128 plus its signal number. */
int child_wait(pid_t child);
/* Sends SIGKILL, and returns as child_wait() does. */
int child_kill(pid_t child);
void child_wait_stopped(pid_t child);
/* Sends SIGSTOP, and returns once the child has stopped. */
void child_stop(pid_t child);

#endif
