/* vnord's command line. */
#ifndef DAEMON_OPTIONS_H
#define DAEMON_OPTIONS_H

#include <stdbool.h>

enum { EXIT_USAGE = 2 };

struct options {
    const char *state_dir, *socket, *listen, *token_file; /* NULL if not given */
    bool allow_remote, no_direct;
};

/* Exits for --help, --version and wrong usage. */
struct options options_parse(int argc, char **argv);

#endif
