#include "client/cli/frame/command.h"
#include "client/cli/frame/help.h"
#include "client/cli/frame/output.h"
#include "client/cli/frame/parse.h"
#include "client/cli/frame/session.h"

#include <fcntl.h>
#include <unistd.h>

/* Were a standard stream closed, its number would go to the daemon's socket, and output with it.
 * Opened the wrong way round, these fail as the closed ones would. */
static void fill_standard_streams(void) {
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 &&
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            _exit(EXIT_FAILED);
}

static int run(struct call *call) {
    if (arg_given(call, "version"))
        return print_result(call, json_pack("{s:s}", "version", vnor_version()), "vnor %s",
                            vnor_version());
    if (arg_given(call, "help"))
        return print_help(call->command);

    int result = 0;
    if (call->command->needs == NEEDS_DAEMON)
        result = session_connect(call);
    if (call->command->needs == NEEDS_CHIP)
        result = session_open(call, arg_text(call, "NAME"));
    return result ? result : call->command->run(call);
}

int main(int argc, char **argv) {
    fill_standard_streams();
    struct call call;
    int result = call_parse(&call, argc - 1, argv + 1);
    if (!result)
        result = run(&call);
    session_close(&call);
    result = output_finish(&call, result);
    call_free(&call);
    return result;
}
