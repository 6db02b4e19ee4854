/* vnor-soak: kills the daemon under its clients, and then clients beside each other. */
#include "tests/durability/soak/soak.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ROUNDS, CLIENT_KILLS, SECONDS, SEED, SETTINGS };

static bool parse_arguments(int argc, char **argv, uint64_t settings[SETTINGS]) {
    static const struct option options[] = {{"rounds", required_argument, NULL, ROUNDS},
                                            {"client-kills", required_argument, NULL, CLIENT_KILLS},
                                            {"seconds", required_argument, NULL, SECONDS},
                                            {"seed", required_argument, NULL, SEED},
                                            {0}};
    for (int which; (which = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        if (which >= SETTINGS || *optarg < '0' || *optarg > '9')
            return false;
        char *end;
        settings[which] = strtoull(optarg, &end, 10);
        if (*end)
            return false;
    }
    return optind == argc;
}

int main(int argc, char **argv) {
    uint64_t settings[SETTINGS] = {
        [ROUNDS] = 1000, [CLIENT_KILLS] = 5000, [SECONDS] = 1800, [SEED] = time(NULL)};
    if (!parse_arguments(argc, argv, settings)) {
        fputs("usage: vnor-soak [--rounds N] [--client-kills N] [--seconds S] [--seed N]\n",
              stderr);
        return 2;
    }
    printf("seed %" PRIu64 "\n", settings[SEED]);
    if (settings[ROUNDS])
        kill_daemons((struct soak){settings[ROUNDS], settings[SECONDS], settings[SEED]});
    if (settings[CLIENT_KILLS])
        kill_clients((struct soak){settings[CLIENT_KILLS], settings[SECONDS], settings[SEED]});
    return EXIT_SUCCESS;
}
