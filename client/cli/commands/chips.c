/* vnor create, delete and sync. */
#include "client/cli/commands/info.h"
#include "client/cli/framework/chip_options.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/session.h"

static int run_create(struct invocation *invocation) {
    vnor_options options;
    struct chosen_part part;
    int result = chip_options_of(invocation, &part, &options);
    if (result)
        return result;
    if (session_connect(invocation) ||
        checked(vnor_create(invocation->client, arg_text(invocation, "NAME"), &options,
                            &invocation->flash)))
        return EXIT_FAILED;
    return print_new_chip(invocation, "created", invocation->flash);
}

const struct command create_command = {
    .name = "create",
    .summary = "Create a blank chip",
    .example = "vnor create boot --part M29F800DB --clock skip",
    .parameters = {PARAMETERS(
                       {"NAME", TEXT,
                        .help = "up to 64 letters, digits, '.', '_' or '-' (default: VNOR_CHIP)",
                        .is_chip_name = true},
                       {"part", PART, "PART",
                        "a name, ordering code or part file (see 'vnor parts')", .required = true}),
                   chip_parameters},
    .run = run_create,
};

static int run_delete(struct invocation *invocation) {
    const char *name = arg_text(invocation, "NAME");
    if (checked(vnor_delete(invocation->client, name)))
        return EXIT_FAILED;
    return print_result(invocation, json_pack("{s:o}", "name", json_text(name)), "deleted %s",
                        name);
}

const struct command delete_command = {
    .name = "delete",
    .summary = "Delete a chip with its data, wear and snapshots",
    .details =
        "It never takes the name from VNOR_CHIP, so that a slip in a script deletes nothing.",
    .example = "vnor delete boot",
    .parameters = {PARAMETERS({"NAME", CHIP, .help = "the chip"})},
    .needs = NEEDS_DAEMON,
    .run = run_delete,
};

static int run_sync(struct invocation *invocation) {
    if (checked(vnor_sync(invocation->client)))
        return EXIT_FAILED;
    return print_result(invocation, json_object(), "all chips are on disk");
}

const struct command sync_command = {
    .name = "sync",
    .summary = "Make every chip safe from a power loss of the host",
    .example = "vnor sync",
    .needs = NEEDS_DAEMON,
    .run = run_sync,
};
