/* vnor clock shows or changes what moves a chip's time. */
#include "client/cli/commands/info.h"
#include "client/cli/framework/chip_options.h"
#include "client/cli/framework/output.h"

static int change_clock(const struct invocation *invocation) {
    vnor_clock clock = (vnor_clock)arg_number(invocation, "CLOCK", VNOR_CLOCK_REAL);
    double speed = arg_real(invocation, "speed", 1);
    if (arg_given(invocation, "speed") && clock != VNOR_CLOCK_REAL)
        return usage_error("--speed goes with the real clock");
    if (speed <= 0)
        return usage_error("--speed: the speed must be more than 0");
    return checked(vnor_set_clock(invocation->flash, clock, speed));
}

static int run_clock(struct invocation *invocation) {
    bool changes = arg_given(invocation, "CLOCK") || arg_given(invocation, "speed");
    vnor_info *info;
    int status = changes ? change_clock(invocation) : 0;
    if (status)
        return status;
    if (checked(vnor_get_info(invocation->flash, &info)))
        return EXIT_FAILED;
    json_t *result = chip_result(invocation);
    put_text(result, "clock", chip_option_word(info->options, "clock"));
    put_json(result, "speed", json_real(info->options->speed));
    print_result(invocation, result, "the clock of %s is %s%s", info->name, changes ? "now " : "",
                 format_clock(info->options).text);
    vnor_free(info);
    return 0;
}

const struct command clock_command = {
    .name = "clock",
    .summary = "Show or change a chip's clock",
    .details = "The real clock follows the host's. The virtual one moves only by bus cycles and "
               "waits, and the skip clock also jumps to the end of an operation that is polled. "
               "Device time, and any work that is running, go on from where they are.",
    .example = "vnor clock boot skip\nvnor clock boot real --speed 100",
    .parameters = {PARAMETERS(
        CHIP_NAME,
        {"CLOCK", CHOICE, .help = "real, virtual or skip", .words = clock_names, .optional = true},
        {"speed", REAL, "X", "run the real clock X times as fast", .unit = "x"})},
    .needs = NEEDS_CHIP,
    .run = run_clock,
};
