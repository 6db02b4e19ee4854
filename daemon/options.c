#include "daemon/options.h"

#include "vnor-common.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
    "Usage: vnord [--state-dir DIR] [--socket PATH] [--listen HOST:PORT --token-file FILE]\n"
    "\n"
    "Hosts virtual NOR flash chips for the vnor command and libraries.\n"
    "\n"
    "  --state-dir DIR     where chips are kept (default $XDG_STATE_HOME/vnor)\n"
    "  --socket PATH       where clients connect (default $XDG_RUNTIME_DIR/vnor/vnor.sock)\n"
    "  --listen HOST:PORT  also serve TCP, which is not encrypted; port 0 picks one\n"
    "  --token-file FILE   the secret that TCP clients must give; keep it from others\n"
    "  --allow-remote      let --listen name an address beyond loopback\n"
    "  --no-direct         make every client go through the socket\n"
    "  --help, --version\n"
    "\n"
    "Example:\n"
    "  vnord &\n"
    "  vnor create boot --part M29F800DB\n";

static _Noreturn void wrong_usage(const char *why, const char *what) {
    if (why)
        fprintf(stderr, "vnord: %s%s\n", why, what);
    fputs("Try 'vnord --help'.\n", stderr);
    exit(EXIT_USAGE);
}

struct options options_parse(int argc, char **argv) {
    enum { STATE_DIR = 1, SOCKET, LISTEN, TOKEN_FILE, ALLOW_REMOTE, NO_DIRECT, VERSION };
    static const struct option known[] = {
        {"state-dir", required_argument, NULL, STATE_DIR},
        {"socket", required_argument, NULL, SOCKET},
        {"listen", required_argument, NULL, LISTEN},
        {"token-file", required_argument, NULL, TOKEN_FILE},
        {"allow-remote", no_argument, NULL, ALLOW_REMOTE},
        {"no-direct", no_argument, NULL, NO_DIRECT},
        {"version", no_argument, NULL, VERSION},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    const char *given[VERSION] = {0};
    for (int option; (option = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
        if (option == 'h' || option == VERSION) {
            if (option == 'h')
                fputs(help, stdout);
            else
                printf("vnord %s\n", vnor_version());
            exit(fflush(stdout) ? EXIT_FAILURE : EXIT_SUCCESS);
        }
        if (option > VERSION)
            wrong_usage(NULL, NULL);
        if (optarg && !*optarg)
            wrong_usage("a value is missing after --", known[option - 1].name);
        given[option] = optarg ? optarg : "";
    }
    if (optind < argc)
        wrong_usage("unexpected argument: ", argv[optind]);
    if (given[LISTEN] && !given[TOKEN_FILE])
        wrong_usage("--listen needs ", "--token-file");
    /* The address may also be given in the form that clients use. */
    if (given[LISTEN] && !strncmp(given[LISTEN], "tcp://", strlen("tcp://")))
        given[LISTEN] += strlen("tcp://");
    return (struct options){.state_dir = given[STATE_DIR],
                            .socket = given[SOCKET],
                            .listen = given[LISTEN],
                            .token_file = given[TOKEN_FILE],
                            .allow_remote = given[ALLOW_REMOTE],
                            .no_direct = given[NO_DIRECT]};
}
