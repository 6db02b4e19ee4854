#include "client/libvnor/break.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool has_debugger(void) {
    static const char key[] = "TracerPid:";
    FILE *status = fopen("/proc/self/status", "re");
    if (!status)
        return false;
    char line[128];
    bool is_traced = false;
    while (fgets(line, sizeof line, status))
        if (strncmp(line, key, strlen(key)) == 0)
            is_traced = strtol(line + strlen(key), NULL, 10) != 0;
    fclose(status);
    return is_traced;
}

void break_at_hit(struct breakpoint *breakpoint) {
    fprintf(stderr, "vnor: VNOR_BREAK: %s\n", breakpoint->hit);
    breakpoint->hit[0] = '\0';
    if (!has_debugger())
        abort();
    raise(SIGTRAP);
}
