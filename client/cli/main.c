#include "client/cli/framework/command.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/parse.h"
#include "client/cli/framework/session.h"

#include <fcntl.h>
#include <unistd.h>

/*
 * Opens /dev/null for each standard stream that is closed. Otherwise the daemon's socket would get
 * that descriptor, and our output would be sent to the daemon. Each is opened in the wrong
 * direction, so that using it still fails.
 */
static void fill_standard_streams(void) {
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 &&
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            _exit(EXIT_FAILED);
}

/* A word that names no chip may be the command's next argument, if VNOR_CHIP is set. */
static int open_chip(struct invocation *invocation) {
    if (!session_open(invocation, arg_text(invocation, "NAME")))
        return 0;
    struct cli_error cause = *cli_error_get();
    if (has_failed_with(VNOR_E_NOT_FOUND) && invocation_shift_name(invocation)) {
        cli_error_clear();
        return session_open(invocation, arg_text(invocation, "NAME"));
    }
    cli_error_set(cause.status, "%s", cause.text);
    return EXIT_FAILED;
}

static int run(struct invocation *invocation) {
    if (arg_given(invocation, "version"))
        return print_result(invocation, json_pack("{s:s}", "version", vnor_version()), "vnor %s",
                            vnor_version());
    if (arg_given(invocation, "help"))
        return print_help(invocation->command);

    int result = 0;
    if (invocation->command->needs == NEEDS_DAEMON)
        result = session_connect(invocation);
    if (invocation->command->needs == NEEDS_CHIP)
        result = open_chip(invocation);
    return result ? result : invocation->command->run(invocation);
}

int main(int argc, char **argv) {
    fill_standard_streams();
    struct invocation invocation;
    int result = invocation_parse(&invocation, argc - 1, argv + 1);
    if (!result)
        result = run(&invocation);
    session_close(&invocation);
    result = output_finish(&invocation, result);
    invocation_free(&invocation);
    return result;
}
