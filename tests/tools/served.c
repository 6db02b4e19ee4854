/*
 * A check that notes its start in the file `starts`, calls vnor_sweep_serve(), and then runs its
 * arguments as a command. It prints a line before the call, and leaves that in its buffer.
 */
#include "tests/support/daemon.h"

#include <stdio.h>
#include <unistd.h>

int main(int count, char **arguments) {
    FILE *starts = fopen("starts", "a");
    if (count < 2 || !starts || fputc('x', starts) == EOF || fclose(starts) != 0)
        give_up("usage: %s COMMAND..., in a folder that can be written", arguments[0]);
    puts("started");
    must(vnor_sweep_serve());
    fflush(stdout);
    execvp(arguments[1], arguments + 1);
    give_up("cannot run %s", arguments[1]);
}
