/* What the model does when one user of a shared chip gives way to another. */
#include "lib/chip/handover.h"
#include "lib/chip/clock.h"
#include "lib/chip/model.h"

/* ---- A command that its sender will not complete ---- */

uint32_t chip_command_sender(const struct chip *chip) {
    if (chip->bus.step)
        return chip->bus.writer;
    bool takes_blocks = chip->erase.phase == ERASE_TIMEOUT && !chip->erase.is_list_closed;
    return takes_blocks ? chip->erase.client : 0;
}

void chip_drop_command(struct chip *chip) {
    chip->bus.step = 0;
    chip->erase.is_list_closed = true;
}

/* ---- Back to Read mode ---- */

static bool has_set(const struct chip *chip, uint32_t client, vnor_pin pin, vnor_level level) {
    return chip->pins.set_by[pin] == client && pin_is(chip, pin, level);
}

void chip_release_reset(const struct device *device, uint32_t client) {
    const struct chip *chip = device->chip;
    if (!has_set(chip, client, VNOR_PIN_RP, VNOR_LEVEL_LOW))
        return;
    chip_advance(device, saturating_add(chip->pins.rp_fell_ns, MIN_RESET_PULSE_NS));
    chip_set_pin(device, VNOR_PIN_RP, VNOR_LEVEL_HIGH);
}

void chip_release_high_voltages(const struct device *device, uint32_t client) {
    static const struct {
        vnor_pin pin;
        vnor_level raised, usual;
    } pins[] = {
        {VNOR_PIN_RP, VNOR_LEVEL_VID, VNOR_LEVEL_HIGH},
        {VNOR_PIN_WP, VNOR_LEVEL_VPP, VNOR_LEVEL_HIGH},
        {VNOR_PIN_A9, VNOR_LEVEL_VID, VNOR_LEVEL_LOGIC},
        {VNOR_PIN_G, VNOR_LEVEL_VID, VNOR_LEVEL_LOGIC},
        {VNOR_PIN_E, VNOR_LEVEL_VID, VNOR_LEVEL_LOGIC},
    };
    for (size_t i = 0; i < COUNT_OF(pins); i++)
        if (has_set(device->chip, client, pins[i].pin, pins[i].raised))
            chip_set_pin(device, pins[i].pin, pins[i].usual);
}

bool chip_leave_modes(const struct device *device) {
    struct chip *chip = device->chip;
    enter_rest_mode(chip);
    chip->bus.in_extended_block = false;
    chip->bus.last_finding = 0;
    if (chip->bus.program.phase == PROGRAM_FAILED)
        program_interrupt(device);
    if (chip->erase.phase == ERASE_FAILED)
        erase_interrupt(device);
    bool resumes = chip->erase.phase == ERASE_SUSPENDED;
    if (resumes)
        erase_resume(device);
    trace_rb(device);
    return resumes;
}

/* ---- A guest's copy of the state ---- */

void chip_repair(struct chip *guests, const struct chip *hosts) {
    const struct program *program = &guests->bus.program;
    struct chip_counters *counters = &guests->bus.counters;
    /* A 32-bit guest stores a time in two halves, so a deadline may be half NEVER, and the clock
     * may lack a carry. */
    uint64_t due_ns = guests->due_ns[DUE_PROGRAM];
    if ((uint32_t)due_ns == UINT32_MAX || due_ns >> 32 == UINT32_MAX)
        guests->due_ns[DUE_PROGRAM] = NEVER;
    counters->now_ns = max_u64(counters->now_ns, chip_now(hosts));
    /* A program that was starting or ending lacks its deadline. It is harmless to end it twice. */
    bool is_busy = program->phase == PROGRAM_RUNNING || program->phase == PROGRAM_PAUSING;
    if (is_busy && guests->due_ns[DUE_PROGRAM] == NEVER)
        guests->due_ns[DUE_PROGRAM] =
            max_u64(counters->now_ns, saturating_add(program->started_ns, program->duration_ns));
    /* Operations may have been counted before their time was. */
    counters->operations = min_u64(counters->operations, hosts->bus.counters.operations +
                                                             (counters->now_ns - chip_now(hosts)));
}

bool chip_adopt(struct chip *chip, const struct chip *guests, uint64_t latest_ns) {
    struct bus_state bus = guests->bus;
    uint64_t due_ns = guests->due_ns[DUE_PROGRAM];
    const struct chip_counters *was = &chip->bus.counters, *is = &bus.counters;
    uint64_t longest_ns = parts[chip->nv.config.part].info.program_max_ns;
    /* A guest stops short of the host's events, and an operation takes it more than a nanosecond.
     */
    latest_ns = min_u64(latest_ns, chip_next_daemon_deadline(chip));
    bool counters_fit =
        is->now_ns >= was->now_ns &&
        is->now_ns <= min_u64(max_u64(latest_ns, was->now_ns), MAX_TIME_NS) &&
        is->operations >= was->operations && is->random_count >= was->random_count &&
        (is->operations - was->operations <= is->now_ns - was->now_ns || is->now_ns == MAX_TIME_NS);
    bool program_fits = bus.program.phase <= PROGRAM_PAUSING &&
                        (due_ns == NEVER || due_ns <= saturating_add(is->now_ns, 2 * longest_ns));
    if (!counters_fit || !program_fits || bus.mode >= MODE_COUNT || bus.in_extended_block > 1)
        return false;
    chip->bus = bus;
    chip->due_ns[DUE_PROGRAM] = due_ns;
    return true;
}
