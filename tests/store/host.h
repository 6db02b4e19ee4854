/* Intercepts the system calls and allocations of the store and of SQLite, to watch them or make
 * them fail. */
#ifndef TESTS_STORE_HOST_H
#define TESTS_STORE_HOST_H

#include <stdbool.h>

/* A hook runs before each intercepted function, and returns an errno to fail it with, or 0. */
typedef int host_hook(const char *call);
/* NULL lets all calls through. The hook's own calls are not hooked. */
void host_set_hook(host_hook *hook);
/* Sets a hook that fails every call of that name. */
void host_break(const char *call, int cause);

#endif
