/* A chip as a whole: starting it and describing it. */
#include "lib/chip/model.h"
#include "lib/chip/status.h"

#include <string.h>

void chip_start(struct chip *chip, const struct chip_counters *counters) {
    const struct nv_state *nv = &chip->nv;
    const struct part *part = &parts[nv->config.part];
    memset(chip, 0, offsetof(struct chip, nv));
    chip->bus.counters = *counters;
    chip->bus.counters.now_ns = min_u64(counters->now_ns, MAX_TIME_NS);
    for (enum due event = 0; event < DUE_COUNT; event++)
        chip->due_ns[event] = NEVER;

    chip->pins.supply_mv = part->info.supply_mv;
    for (vnor_pin pin = VNOR_PIN_RP; pin <= VNOR_PIN_BYTE; pin++)
        chip->pins.levels[pin] = part_has_pin(part, pin) ? VNOR_LEVEL_HIGH : VNOR_LEVEL_LOGIC;
    if (nv->config.width < part->info.max_width)
        chip->pins.levels[VNOR_PIN_BYTE] = VNOR_LEVEL_LOW;

    if (nv->cut.kind == VNOR_CUT_TIME)
        chip->due_ns[DUE_CUT] = nv->cut.time_ns;
    else if (nv->cut.operation <= counters->operations)
        cut_forget_operation(chip, nv->cut.operation);
}

const char *chip_mode_in_words(const struct chip *chip) {
    static const char *const programs[] = {NULL, "Program", "Program error", "aborting"};
    static const char *const erases[] = {NULL, "Block Erase time-out", "Block Erase",
                                         "Erase Suspend", "Erase error"};
    static const char *const modes[MODE_COUNT] = {"Read", "Auto Select", "CFI Query",
                                                  "Unlock Bypass", "in-system protection"};
    uint8_t inhibit_flags = chip->pins.inhibit_flags;
    if (inhibit_flags & INHIBITED_UNPOWERED)
        return "off";
    if (inhibit_flags & INHIBITED_ASLEEP)
        return inhibit_flags & INHIBITED_POWERING_UP ? "power-up" : "reset";
    if (chip->bus.program.phase % COUNT_OF(programs))
        return programs[chip->bus.program.phase % COUNT_OF(programs)];
    if (chip->bus.mode)
        return modes[chip->bus.mode % MODE_COUNT];
    if (chip->erase.phase == ERASE_RUNNING && chip->erase.whole_chip)
        return "Chip Erase";
    if (chip->erase.phase % COUNT_OF(erases))
        return erases[chip->erase.phase % COUNT_OF(erases)];
    return chip->bus.in_extended_block ? "Extended Block" : "Read";
}

vnor_status chip_explain(vnor_status status, struct error *error) {
    if (status == VNOR_E_POWER)
        return fail(error, status, "the power is off (see 'vnor power')");
    if (status == VNOR_E_RESET)
        return fail(error, status, "RP is low, which holds the chip in reset (see 'vnor pin')");
    return fail(error, status,
                "the chip is still busy after the datasheet's maximum time; only a reset or a "
                "power cycle will end that");
}
