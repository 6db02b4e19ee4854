/* vnor pin, power and cut. */
#include "client/cli/commands/info.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/session.h"

#include <stdlib.h>
#include <string.h>

enum { RESET_PULSE_NS = 500 }; /* the shortest RP pulse that the datasheets allow */

static bool is_in_reset(const vnor_info *info) {
    return info->pin_count > VNOR_PIN_RP && info->pins[VNOR_PIN_RP] == VNOR_LEVEL_LOW;
}

/*
 * A virtual clock stands still between two commands. So `pin` and `power` advance it over the reset
 * or power-up time, which a real chip would get while the user types. They skip this with
 * --no-wait, if the chip is off, or if another client holds the bus.
 */
static bool may_wait(const struct invocation *invocation, const vnor_info *info) {
    bool held = false;
    for (size_t i = 0; i < info->peer_count; i++)
        held |= info->peers[i]->holds_bus;
    return info->powered && !held && !arg_given(invocation, "no-wait");
}

static int set_pin(const struct invocation *invocation, vnor_pin pin, vnor_level level) {
    vnor_info *before = NULL;
    int result = checked(vnor_get_info(invocation->flash, &before)) ||
                 checked(vnor_set_pin(invocation->flash, pin, level));
    bool resets = level == VNOR_LEVEL_LOW;
    if (!result && pin == VNOR_PIN_RP && resets != is_in_reset(before) &&
        may_wait(invocation, before))
        result = checked(resets ? vnor_wait(invocation->flash, RESET_PULSE_NS)
                                : vnor_wait_ready(invocation->flash));
    vnor_free(before);
    return result;
}

static int run_pin(struct invocation *invocation) {
    vnor_pin pin = (vnor_pin)arg_number(invocation, "PIN", 0);
    vnor_level level = (vnor_level)arg_number(invocation, "LEVEL", 0);
    if (set_pin(invocation, pin, level))
        return EXIT_FAILED;
    json_t *result = chip_result(invocation);
    put_text(result, "pin", vnor_pin_name(pin));
    put_text(result, "level", vnor_level_name(level));
    return print_result(invocation, result, "set %s of %s to %s", vnor_pin_name(pin),
                        vnor_flash_name(invocation->flash), vnor_level_name(level));
}

const struct command pin_command = {
    .name = "pin",
    .summary = "Set a pin's level",
    .details = "RP is low, high or vid; WP is low, high or vpp; BYTE is low (x8) or high (x16); "
               "A9, G and E are vid or logic.",
    .example = "vnor pin boot RP low",
    .parameters = {PARAMETERS(CHIP_NAME), pin_parameters,
                   PARAMETERS({"no-wait", FLAG, .help = "do not let the time of a reset pass"})},
    .needs = NEEDS_CHIP,
    .run = run_pin,
};

static const char *const supply_words[] = {"off", "on", "cycle", NULL};

struct supply {
    enum { OFF, ON, CYCLE, VOLTAGE } action;
    uint16_t millivolts;
};

static int parse_supply(const char *text, struct supply *out) {
    for (out->action = OFF; out->action < VOLTAGE; out->action++)
        if (!strcasecmp(text, supply_words[out->action]))
            return 0;
    if (is_voltage(text, &out->millivolts))
        return 0;
    return usage_error("'%s' is not off, on, cycle or a voltage such as 3.0V", text);
}

static vnor_status set_supply(vnor_flash *flash, struct supply supply) {
    if (supply.action == VOLTAGE)
        return vnor_set_supply(flash, supply.millivolts);
    if (supply.action == ON)
        return vnor_set_power(flash, true);
    vnor_status status = vnor_set_power(flash, false);
    if (!status && supply.action == CYCLE)
        status = vnor_set_power(flash, true);
    return status;
}

static int print_supply(const struct invocation *invocation, const vnor_info *info) {
    json_t *result = chip_result(invocation);
    put_flag(result, "powered", info->powered);
    put_number(result, "supply_mv", info->supply_mv);
    return print_result(invocation, result, "%s is %s, at %g V", info->name,
                        info->powered ? "on" : "off", info->supply_mv / 1000.0);
}

static int run_power(struct invocation *invocation) {
    struct supply supply = {0};
    if (parse_supply(arg_text(invocation, "STATE"), &supply))
        return EXIT_USAGE;
    vnor_info *before = NULL, *after = NULL;
    int result = session_open(invocation, arg_text(invocation, "NAME")) ||
                 checked(vnor_get_info(invocation->flash, &before)) ||
                 checked(set_supply(invocation->flash, supply)) ||
                 checked(vnor_get_info(invocation->flash, &after));
    if (!result && (!before->powered || supply.action == CYCLE) && !is_in_reset(after) &&
        may_wait(invocation, after))
        result = checked(vnor_wait_ready(invocation->flash));
    if (!result)
        print_supply(invocation, after);
    vnor_free(before);
    vnor_free(after);
    return result;
}

const struct command power_command = {
    .name = "power",
    .summary = "Switch a chip off or on, or set its supply",
    .details = "Below the lockout voltage the chip is off, and an operation in flight is torn.",
    .example = "vnor power boot cycle\nvnor power boot 3.0V",
    .parameters = {PARAMETERS(
        CHIP_NAME, {"STATE", TEXT, .help = "off, on, cycle or a voltage", .words = supply_words},
        {"no-wait", FLAG, .help = "do not let the 50 us of power-up pass"})},
    .run = run_power,
};

static int parse_moment(const char *text, vnor_cut *cut) {
    if (!strcasecmp(text, "before"))
        cut->kind = VNOR_CUT_BEFORE;
    else if (!strcasecmp(text, "after"))
        cut->kind = VNOR_CUT_AFTER;
    else
        cut->kind = VNOR_CUT_INSIDE;
    if (!strcasecmp(text, "inside"))
        text = "0.5";
    if (cut->kind == VNOR_CUT_INSIDE && (parse_real(text, &cut->fraction) || cut->fraction > 1))
        return usage_error("--at: '%s' is not before, after or a fraction from 0 to 1", text);
    return 0;
}

static int cut_of(const struct invocation *invocation, vnor_cut *cut) {
    const char *moment = arg_text(invocation, "at");
    if (arg_given(invocation, "op")) {
        cut->operation = arg_number(invocation, "op", 0);
        return parse_moment(moment ? moment : "inside", cut);
    }
    cut->kind = arg_given(invocation, "disarm") ? VNOR_CUT_NONE : VNOR_CUT_TIME;
    cut->time_ns = arg_number(invocation, "time", arg_number(invocation, "in", 0));
    return moment ? usage_error("--at needs --op") : 0;
}

static const char *tear_at(size_t index) {
    return vnor_tear_name((vnor_tear)index);
}

static int tear_of(const struct invocation *invocation, vnor_cut *cut) {
    cut->tear = (vnor_tear)arg_number(invocation, "tear", VNOR_TEAR_BY_TIME);
    cut->seed = arg_number(invocation, "seed", 0);
    if (arg_given(invocation, "tear") && cut->kind != VNOR_CUT_INSIDE)
        return usage_error("--tear needs a cut inside an operation: --op, with --at a fraction");
    if (arg_given(invocation, "seed") && cut->tear == VNOR_TEAR_BY_TIME)
        return usage_error("--seed needs a --tear other than by-time");
    return 0;
}

static int run_cut(struct invocation *invocation) {
    vnor_cut cut = VNOR_CUT_INIT;
    if (cut_of(invocation, &cut) || tear_of(invocation, &cut))
        return EXIT_USAGE;
    uint64_t from_ns = 0;
    if (session_open(invocation, arg_text(invocation, "NAME")) ||
        (arg_given(invocation, "in") && checked(vnor_get_time(invocation->flash, &from_ns))))
        return EXIT_FAILED;
    cut.time_ns += from_ns;
    if (checked(vnor_arm_cut(invocation->flash, &cut)))
        return EXIT_FAILED;

    json_t *result = chip_result(invocation);
    put_json(result, "cut", cut_json(cut.kind ? &cut : NULL));
    if (cut.kind == VNOR_CUT_NONE)
        return print_result(invocation, result, "no cut is armed on %s",
                            vnor_flash_name(invocation->flash));
    return print_result(invocation, result, "%s will lose power %s",
                        vnor_flash_name(invocation->flash), format_cut(&cut).text);
}

const struct command cut_command = {
    .name = "cut",
    .summary = "Arm a power cut at an operation or a device time",
    .details = "It takes the place of the last one. After the cut, the chip stays off until "
               "'vnor power NAME on'. The tears are by-time, random, one-bit, all-but-one, "
               "zeroed-start, zeroed-end, rising, blank and weak.",
    .example = "vnor cut boot --op 3 --at 0.5\nvnor cut boot --op 1 --tear zeroed-end",
    .parameters = {PARAMETERS(
        CHIP_NAME,
        {"op", NUMBER, "N", "at the Nth program or erase from now", .required = true, .group = 1,
         .min = 1},
        {"at", TEXT, "WHEN", "before, after, or a fraction of its duration (default: 0.5)",
         .words = WORDS("before", "after")},
        {"tear", CHOICE, "NAME", "what a cut inside the operation leaves (default: by-time)",
         .word_at = tear_at},
        {"seed", NUMBER, "N", "vary the random choices of that tear (default: 0)"},
        {"time", DURATION, "TIME", "at this device time, such as 1.5s", .required = true,
         .group = 1, .max = INT64_MAX},
        {"in", DURATION, "TIME", "after this much device time from now", .required = true,
         .group = 1, .max = INT64_MAX},
        {"disarm", FLAG, .help = "take the armed cut back", .required = true, .group = 1})},
    .run = run_cut,
};
