/* vnor exec. */
#include "client/cli/commands/private_daemon.h"
#include "client/cli/frame/chip_options.h"
#include "client/cli/frame/problem.h"
#include "client/cli/frame/process.h"
#include "client/cli/frame/session.h"

#include <unistd.h>

static int create_chip(struct call *call, const char *address, const char *name,
                       const vnor_options *options) {
    vnor_connect_options connection = session_options(call);
    connection.address = address;
    int result = checked(vnor_connect_with(&connection, &call->client)) ||
                 checked(vnor_create(call->client, name, options, NULL));
    session_close(call);
    return result;
}

static int run_exec(struct call *call) {
    vnor_options options;
    int result = chip_options_of(call, &options);
    if (result)
        return result;
    const char *chip = options.part ? "flash" : NULL;
    struct private_daemon daemon;
    result = private_daemon_start(&daemon) ||
             (chip && create_chip(call, daemon.address, chip, &options)) ||
             process_aim(daemon.address, chip);
    if (!result)
        result = process_run(call->command_line, STDOUT_FILENO);
    private_daemon_stop(&daemon);
    return result;
}

const struct command exec_command = {
    .name = "exec",
    .summary = "Run a command with a private daemon and chip",
    .details = "The command finds them through VNOR_ADDRESS and VNOR_CHIP. Afterwards both are "
               "removed, and the command's exit status is passed on.",
    .example = "vnor exec --part M29F800DB --clock skip -- ./test_driver",
    .parameters = {PARAMETERS({"COMMAND", COMMAND_LINE, .help = "a program and its arguments"},
                              {"part", PART, "PART", "create a chip of this part, named flash"}),
                   chip_parameters},
    .run = run_exec,
};
