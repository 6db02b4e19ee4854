/* A call's connection and chip. main() closes both. */
#ifndef CLI_SESSION_H
#define CLI_SESSION_H

#include "client/cli/frame/command.h"

/* What --connect and --timeout ask for, for a command that makes more connections. */
vnor_connect_options session_options(const struct call *call);
/* Sets call->client, unless it is set. Its long calls show a progress bar. */
int session_connect(struct call *call);
/* Connects, and sets call->flash. */
int session_open(struct call *call, const char *name);
/* The daemon's address, in a form that holds for commands that change their folder. */
const char *session_address(const struct call *call);
void session_close(struct call *call);

#endif
