/* vnor exec runs a command with a private daemon. */
#include "client/cli/commands/check.h"
#include "client/cli/commands/fault.h"
#include "client/cli/data/file_options.h"
#include "client/cli/data/put.h"
#include "client/cli/framework/chip_options.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/private_daemon.h"
#include "client/cli/framework/process.h"
#include "client/cli/framework/session.h"

#include <signal.h>
#include <unistd.h>

static const char chip_name[] = "flash";

static int check_usage(const struct invocation *invocation) {
    static const char *const needs[][2] = {
        {"image", "part"},   {"fault", "part"}, {"strict", "check"},
        {"ignore", "check"}, {"map", "part"},
    };
    for (size_t i = 0; i < COUNT_OF(needs); i++)
        if (arg_given(invocation, needs[i][0]) && !arg_given(invocation, needs[i][1]))
            return usage_error("--%s needs --%s", needs[i][0], needs[i][1]);
    const struct parameter *const for_images[] = {placing_parameters, file_parameters};
    for (size_t i = 0; i < COUNT_OF(for_images); i++)
        for (const struct parameter *each = for_images[i]; each->name; each++)
            if (arg_given(invocation, each->name) && !arg_given(invocation, "image"))
                return usage_error("--%s needs --image", each->name);
    return check_ignored_ids(invocation);
}

static int connect_to(struct invocation *invocation, const char *address) {
    vnor_connect_options connection = session_options(invocation);
    connection.address = address;
    return checked(vnor_connect_with(&connection, &invocation->client));
}

/* The image comes first, so that a flipped or stuck bit shows in it. */
static int prepare_chip(struct invocation *invocation, const char *address,
                        const vnor_options *options) {
    const char *image = arg_text(invocation, "image"), *fault;
    int result = connect_to(invocation, address) ||
                 checked(vnor_create(invocation->client, chip_name, options, &invocation->flash));
    if (!result && image)
        result = load_file(invocation, image);
    for (size_t i = 0; !result && (fault = arg_text_at(invocation, "fault", i)); i++) {
        result = fault_add_from_text(invocation->flash, fault);
        if (result)
            cli_error_prefix("--fault '%s'", fault);
    }
    session_close(invocation);
    return result;
}

/* The command may have made chips of its own. Standard output is the command's. */
static int check_all_chips(struct invocation *invocation, const char *address) {
    vnor_info_list *chips;
    if (connect_to(invocation, address) || checked(vnor_list(invocation->client, &chips)))
        return EXIT_FAILED;
    int result = chips->count ? 0 : failure(VNOR_E_NOT_FOUND, "--check: no chip is left to check");
    for (size_t i = 0; i < chips->count; i++) {
        if (checked(vnor_open(invocation->client, chips->items[i]->name, &invocation->flash)) ||
            check_chip(invocation, stderr))
            result = EXIT_FAILED;
        vnor_close(invocation->flash);
        invocation->flash = NULL;
    }
    vnor_free(chips);
    return result;
}

/* The findings may explain why the command has failed, so they are printed then too. */
static int run_command(struct invocation *invocation, const char *address) {
    int status = process_run(invocation->command_line, STDOUT_FILENO, (struct cleanup){0});
    if (status == EXIT_SIGNALLED + SIGSEGV && arg_given(invocation, "map"))
        notice("the command had a segmentation fault; a program has the window only if vnor-cc has "
               "compiled it");
    if (!arg_given(invocation, "check") || cli_error_get()->status)
        return status;
    int verdict = check_all_chips(invocation, address);
    session_close(invocation);
    return status ? status : verdict;
}

static int run_exec(struct invocation *invocation) {
    vnor_options options;
    struct chosen_part part;
    int result = chip_options_of(invocation, &part, &options);
    if (!result)
        result = check_usage(invocation);
    if (!result)
        result = process_set_map(invocation);
    if (result)
        return result;
    struct private_daemon daemon;
    result = private_daemon_start(&daemon);
    if (!result && options.part)
        result = prepare_chip(invocation, daemon.address, &options);
    if (!result)
        result = process_set_target(daemon.address, options.part ? chip_name : NULL);
    if (!result)
        result = run_command(invocation, daemon.address);
    private_daemon_stop(&daemon);
    return result;
}

const struct command exec_command = {
    .name = "exec",
    .summary = "Run a command with a private daemon and chip",
    .details = "The command finds them through VNOR_ADDRESS and VNOR_CHIP. Afterwards both are "
               "removed, and the command's exit status is passed on.",
    .example = "vnor exec --part M29F800DB --clock skip --adverse --check -- ./test_driver\n"
               "vnor exec --part M29F800DB --clock skip --map 0x60000000 -- ./test_pointers\n"
               "vnor exec --part M29F800DB --image app.hex --fault 'erase --block 4' -- ./update",
    .parameters =
        {PARAMETERS({"COMMAND", COMMAND_LINE, .help = "a program and its arguments"},
                    {"part", PART, "PART", "create a chip of this part or part file, named flash"},
                    {"image", PATH, "FILE", "load this firmware file into the chip first"},
                    {"fault", TEXT, "FAULT",
                     "add a fault, in the words of 'vnor fault add'; may be repeated"},
                    {"check", FLAG, .help = "then print the findings, and fail on errors"}),
         map_parameters, verdict_parameters, placing_parameters, file_parameters, chip_parameters},
    .run = run_exec,
};
