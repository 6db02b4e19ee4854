/* Opens a command's connection and chip. main() closes both. */
#ifndef CLI_FRAMEWORK_SESSION_H
#define CLI_FRAMEWORK_SESSION_H

#include "client/cli/framework/command.h"

/* Returns the options that --connect and --timeout give, for making further connections. */
vnor_connect_options session_options(const struct invocation *invocation);
/* Connects and sets `invocation->client`, unless it is set. Long calls then show a progress bar. */
int session_connect(struct invocation *invocation);
/* Connects, opens the chip and sets `invocation->flash`. */
int session_open(struct invocation *invocation, const char *name);
/*
 * Returns the daemon's address with an absolute path, since a child process may change its folder.
 * The text may lie in a static buffer.
 */
const char *session_address(const struct invocation *invocation);
void session_close(struct invocation *invocation);

#endif
