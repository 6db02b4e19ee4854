/* vnor pin, power and cut. */
#include "client/cli/commands/info.h"
#include "client/cli/frame/output.h"
#include "client/cli/frame/session.h"

#include <stdlib.h>
#include <string.h>

enum { RESET_PULSE_NS = 500 }; /* the least that the datasheets allow */

static bool is_in_reset(const vnor_info *info) {
    return info->pin_count > VNOR_PIN_RP && info->pins[VNOR_PIN_RP] == VNOR_LEVEL_LOW;
}

/* Between two commands a virtual clock stands still, so they let pass what a person's pause would;
 * but not if that would mean waiting for the bus. */
static bool may_wait(const struct call *call, const vnor_info *info) {
    bool held = false;
    for (size_t i = 0; i < info->peer_count; i++)
        held |= info->peers[i]->holds_bus;
    return info->powered && !held && !arg_given(call, "no-wait");
}

static int set_pin(const struct call *call, vnor_pin pin, vnor_level level) {
    vnor_info *before = NULL;
    int result = checked(vnor_get_info(call->flash, &before)) ||
                 checked(vnor_set_pin(call->flash, pin, level));
    bool resets = level == VNOR_LEVEL_LOW;
    if (!result && pin == VNOR_PIN_RP && resets != is_in_reset(before) && may_wait(call, before))
        result =
            checked(resets ? vnor_wait(call->flash, RESET_PULSE_NS) : vnor_wait_ready(call->flash));
    vnor_free(before);
    return result;
}

static int run_pin(struct call *call) {
    vnor_pin pin = (vnor_pin)arg_number(call, "PIN", 0);
    vnor_level level = (vnor_level)arg_number(call, "LEVEL", 0);
    if (set_pin(call, pin, level))
        return EXIT_FAILED;
    json_t *result = chip_result(call);
    put_text(result, "pin", vnor_pin_name(pin));
    put_text(result, "level", vnor_level_name(level));
    return print_result(call, result, "set %s of %s to %s", vnor_pin_name(pin),
                        vnor_flash_name(call->flash), vnor_level_name(level));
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
    return misuse("'%s' is not off, on, cycle or a voltage such as 3.0V", text);
}

static vnor_status set_supply(vnor_flash *flash, struct supply supply) {
    if (supply.action == VOLTAGE)
        return vnor_set_supply(flash, supply.millivolts);
    vnor_status status = supply.action == ON ? VNOR_OK : vnor_set_power(flash, false);
    return status || supply.action == OFF ? status : vnor_set_power(flash, true);
}

static int print_supply(const struct call *call, const vnor_info *info) {
    json_t *result = chip_result(call);
    put_flag(result, "powered", info->powered);
    put_number(result, "supply_mv", info->supply_mv);
    return print_result(call, result, "%s is %s, at %g V", info->name, info->powered ? "on" : "off",
                        info->supply_mv / 1000.0);
}

static int run_power(struct call *call) {
    struct supply supply = {0};
    if (parse_supply(arg_text(call, "STATE"), &supply))
        return EXIT_USAGE;
    vnor_info *before = NULL, *after = NULL;
    int result = session_open(call, arg_text(call, "NAME")) ||
                 checked(vnor_get_info(call->flash, &before)) ||
                 checked(set_supply(call->flash, supply)) ||
                 checked(vnor_get_info(call->flash, &after));
    if (!result && (!before->powered || supply.action == CYCLE) && !is_in_reset(after) &&
        may_wait(call, after))
        result = checked(vnor_wait_ready(call->flash));
    if (!result)
        print_supply(call, after);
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
    cut->kind = !strcasecmp(text, "before")  ? VNOR_CUT_BEFORE
                : !strcasecmp(text, "after") ? VNOR_CUT_AFTER
                                             : VNOR_CUT_INSIDE;
    if (!strcasecmp(text, "inside"))
        text = "0.5";
    if (cut->kind == VNOR_CUT_INSIDE && (parse_real(text, &cut->fraction) || cut->fraction > 1))
        return misuse("--at: '%s' is not before, after or a fraction from 0 to 1", text);
    return 0;
}

static int cut_of(const struct call *call, vnor_cut *cut) {
    const char *moment = arg_text(call, "at");
    if (arg_given(call, "op")) {
        cut->operation = arg_number(call, "op", 0);
        return parse_moment(moment ? moment : "inside", cut);
    }
    cut->kind = arg_given(call, "disarm") ? VNOR_CUT_NONE : VNOR_CUT_TIME;
    cut->time_ns = arg_number(call, "time", arg_number(call, "in", 0));
    return moment ? misuse("--at needs --op") : 0;
}

static int run_cut(struct call *call) {
    vnor_cut cut = VNOR_CUT_INIT;
    if (cut_of(call, &cut))
        return EXIT_USAGE;
    uint64_t from_ns = 0;
    if (session_open(call, arg_text(call, "NAME")) ||
        (arg_given(call, "in") && checked(vnor_get_time(call->flash, &from_ns))))
        return EXIT_FAILED;
    cut.time_ns += from_ns;
    if (checked(vnor_arm_cut(call->flash, &cut)))
        return EXIT_FAILED;

    json_t *result = chip_result(call);
    put_json(result, "cut", cut_json(cut.kind ? &cut : NULL));
    if (cut.kind == VNOR_CUT_NONE)
        return print_result(call, result, "no cut is armed on %s", vnor_flash_name(call->flash));
    return print_result(call, result, "%s will lose power %s", vnor_flash_name(call->flash),
                        cut_phrase(&cut).text);
}

const struct command cut_command = {
    .name = "cut",
    .summary = "Arm a power cut at an operation or a device time",
    .details = "It takes the place of the last one. After the cut, the chip stays off until "
               "'vnor power NAME on'.",
    .example = "vnor cut boot --op 3 --at 0.5",
    .parameters = {PARAMETERS(
        CHIP_NAME,
        {"op", NUMBER, "N", "at the Nth program or erase from now", .required = true, .group = 1,
         .min = 1},
        {"at", TEXT, "WHEN", "before, after, or a fraction of its duration (default: 0.5)",
         .words = WORDS("before", "after")},
        {"time", DURATION, "TIME", "at this device time, such as 1.5s", .required = true,
         .group = 1, .max = INT64_MAX},
        {"in", DURATION, "TIME", "after this much device time from now", .required = true,
         .group = 1, .max = INT64_MAX},
        {"disarm", FLAG, .help = "take the armed cut back", .required = true, .group = 1})},
    .run = run_cut,
};
