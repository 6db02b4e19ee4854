/* vnor exec runs a command with a private daemon. */
#include "client/cli/framework/chip_options.h"
#include "client/cli/framework/private_daemon.h"
#include "client/cli/framework/process.h"
#include "client/cli/framework/session.h"

#include <unistd.h>

static int create_chip(struct invocation *invocation, const char *address, const char *name,
                       const vnor_options *options) {
    vnor_connect_options connection = session_options(invocation);
    connection.address = address;
    int result = checked(vnor_connect_with(&connection, &invocation->client)) ||
                 checked(vnor_create(invocation->client, name, options, NULL));
    session_close(invocation);
    return result;
}

static int run_exec(struct invocation *invocation) {
    vnor_options options;
    int result = chip_options_of(invocation, &options);
    if (result)
        return result;
    const char *chip = options.part ? "flash" : NULL;
    struct private_daemon daemon;
    result = private_daemon_start(&daemon) ||
             (chip && create_chip(invocation, daemon.address, chip, &options)) ||
             process_set_target(daemon.address, chip);
    if (!result)
        result = process_run(invocation->command_line, STDOUT_FILENO, (struct cleanup){0});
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
