/* An operation is a state with a deadline; here deadlines are met. */
#include "lib/chip/clock.h"
#include "lib/chip/model.h"

static void (*const settle[DUE_COUNT])(const struct device *) = {
    [DUE_CUT] = cut_fire,       [DUE_AWAKE] = pins_awake,      [DUE_PROGRAM] = program_settle,
    [DUE_ERASE] = erase_settle, [DUE_SUSPEND] = erase_suspend,
};

uint64_t chip_next_daemon_deadline(const struct chip *chip) {
    const uint64_t *due = chip->due_ns;
    const struct chip_cut *cut = &chip->nv.cut;
    bool program_ends_in_cut =
        cut->kind == VNOR_CUT_AFTER && cut->operation == chip->bus.program.number;
    return min_u64(
        min_u64(min_u64(due[DUE_CUT], due[DUE_AWAKE]), min_u64(due[DUE_ERASE], due[DUE_SUSPEND])),
        program_ends_in_cut ? due[DUE_PROGRAM] : NEVER);
}

bool chip_advance(const struct device *device, uint64_t time_ns) {
    struct chip *chip = device->chip;
    uint64_t *now_ns = &chip->bus.counters.now_ns;
    time_ns = min_u64(time_ns, MAX_TIME_NS);
    if (device->is_direct_client && chip_next_daemon_deadline(chip) <= time_ns)
        return false;
    for (uint64_t due_ns; (due_ns = chip_next_deadline(chip)) <= time_ns;) {
        enum due event = DUE_CUT;
        while (event < DUE_COUNT - 1 && chip->due_ns[event] != due_ns)
            event++;
        chip->due_ns[event] = NEVER;
        *now_ns = max_u64(*now_ns, due_ns);
        settle[event](device);
        if (is_tracing(device))
            trace_rb(device);
    }
    *now_ns = max_u64(*now_ns, time_ns);
    return true;
}
