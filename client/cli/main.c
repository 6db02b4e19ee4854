#include "client/cli/frame/command.h"
#include "client/cli/frame/help.h"
#include "client/cli/frame/output.h"
#include "client/cli/frame/parse.h"
#include "client/cli/frame/session.h"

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
    struct call call;
    int result = call_parse(&call, argc - 1, argv + 1);
    if (!result)
        result = run(&call);
    session_close(&call);
    result = output_finish(&call, result);
    call_free(&call);
    return result;
}
