/* Decides whether a check that has called vnor_sweep_serve() may be forked for each cut. */
#ifndef CLI_SWEEP_SERVING_H
#define CLI_SWEEP_SERVING_H

#include "client/cli/framework/short_string.h"
#include "lib/base/fork_server.h"

#include <sys/types.h>

/* Returns the environment's entry that leads a check to the socket. */
struct short_string serving_variable(int socket);
/*
 * Returns true if the process that makes the offer is the whole of `command`, which that supervisor
 * runs. If it were only a part, as in "./check && ./other", the rest would never run, and the sweep
 * could pass where it should fail.
 */
bool serving_is_safe(const char *command, pid_t supervisor, const struct fork_message *offer);

#endif
