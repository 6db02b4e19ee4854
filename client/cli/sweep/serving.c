#include "client/cli/sweep/serving.h"

#include "client/cli/framework/supervisor.h"
#include "lib/base/numbers.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct short_string serving_variable(int socket) {
    struct stat about = {0};
    fstat(socket, &about);
    return short_printf("%s=%d:%ju", FORK_SERVER_VARIABLE, socket, (uintmax_t)about.st_ino);
}

static bool has_word(const char *command, const char *word) {
    for (const char *at = command; *(at += strspn(at, " \t"));) {
        size_t length = strcspn(at, " \t");
        if (length == strlen(word) && strncmp(at, word, length) == 0)
            return true;
        at += length;
    }
    return false;
}

/* Returns true if the shell would only run one program, with the same arguments each time. In doubt
 * it returns false. */
static bool is_simple(const char *command) {
    static const char *const words[] = {"!", ".", "eval"};
    bool in_single_quotes = false, in_double_quotes = false;
    for (const char *at = command; *at; at++) {
        if (*at == '\'' && !in_double_quotes)
            in_single_quotes = !in_single_quotes;
        else if (*at == '"' && !in_single_quotes)
            in_double_quotes = !in_double_quotes;
        else if (!in_single_quotes && strchr(in_double_quotes ? "(`\\" : "(`\\;&|<>*?\n", *at))
            return false;
    }
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (has_word(command, words[i]))
            return false;
    return true;
}

/* Returns false once the shell has replaced itself with a program, which may be a script. */
static bool is_still_our_shell(pid_t pid, const char *command) {
    FILE *arguments = fopen(short_printf("/proc/%d/cmdline", pid).text, "re");
    if (!arguments)
        return false;
    const char *const expected[] = {"/bin/sh", "-c", command};
    bool is_same = true;
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        for (size_t at = 0, size = strlen(expected[i]) + 1; at < size; at++)
            is_same &= getc(arguments) == (unsigned char)expected[i][at];
    fclose(arguments);
    return is_same;
}

/* The supervisor has made the shell the leader of a process group. Some shells replace themselves
 * with a simple command, and others run it as their child. */
bool serving_is_safe(const char *command, pid_t supervisor, const struct fork_message *offer) {
    pid_t pid = offer->first, shell = getpgid(pid);
    if (pid <= 0 || shell <= 0 || parent_of(shell) != supervisor)
        return false;
    return pid == shell ||
           (offer->second == shell && is_simple(command) && is_still_our_shell(shell, command));
}
