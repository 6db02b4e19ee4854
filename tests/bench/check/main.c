/*
 * The check of the sweep's benchmarks, and their baseline.
 *
 *     bench-check           serves, and passes
 *     bench-check read      serves, opens the chip and reads a word
 *     bench-check fork N    forks N children in turn, which exit as the checks do
 */
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vnor.h>

int main(int count, char **arguments) {
    for (long forks = count == 3 ? strtol(arguments[2], NULL, 10) : 0; forks > 0; forks--) {
        pid_t child = fork();
        if (child <= 0 || waitpid(child, NULL, 0) != child)
            return child != 0;
    }
    if (vnor_sweep_serve() != VNOR_OK)
        return EXIT_FAILURE;
    vnor_client *client;
    vnor_flash *flash;
    uint16_t word;
    return count == 2 && (vnor_connect(NULL, &client) || vnor_open(client, NULL, &flash) ||
                          vnor_bus_read(flash, 0, &word));
}
