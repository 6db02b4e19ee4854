/* Bus cycles. A cycle takes the speed grade's time, and has its effect as it ends. */
#include "lib/chip/bus.h"
#include "lib/chip/handover.h"
#include "lib/chip/model.h"
#include "lib/chip/status.h"

enum { STATUS_READS_BEFORE_SKIP = 4 };

vnor_status inhibit_status(uint8_t inhibit_flags) {
    if (inhibit_flags & INHIBITED_UNPOWERED)
        return VNOR_E_POWER;
    return inhibit_flags & INHIBITED_RP_LOW ? VNOR_E_RESET : VNOR_OK;
}

vnor_status refuse_cycle(const struct device *device, const struct cycle *cycle,
                         uint8_t inhibit_flags) {
    if (inhibit_flags & INHIBITED_UNPOWERED)
        return VNOR_E_POWER;
    report_violation(
        device, inhibit_flags & INHIBITED_POWERING_UP ? VIOLATION_IN_POWER_UP : VIOLATION_IN_RESET,
        cycle, 0);
    return inhibit_status(inhibit_flags);
}

/* Lets one cycle time pass. False if that is deferred. */
static inline bool tick(const struct device *device) {
    struct chip *chip = device->chip;
    uint64_t end_ns = chip_now(chip) + chip->nv.config.grade_ns;
    if (end_ns >= min_u64(chip_next_deadline(chip), MAX_TIME_NS))
        return chip_advance(device, end_ns);
    chip->bus.counters.now_ns = end_ns;
    return true;
}

/* Gives back the time of a cycle that the host will run instead. */
static vnor_status defer(const struct device *device, uint64_t start_ns) {
    device->chip->bus.counters.now_ns = start_ns;
    return STATUS_DEFERRED;
}

static bool outputs_are_off(const struct chip *chip) {
    return pin_is(chip, VNOR_PIN_G, VNOR_LEVEL_VID) || pin_is(chip, VNOR_PIN_E, VNOR_LEVEL_VID);
}

static vnor_status read_inhibited(const struct device *device, struct cycle *cycle,
                                  uint8_t inhibit_flags) {
    cycle->data = all_ones(device->chip);
    emit_cycle(device, VNOR_EVENT_READ, cycle, 0);
    if (inhibit_flags & INHIBITED_ASLEEP)
        return refuse_cycle(device, cycle, inhibit_flags);
    report_violation(device, VIOLATION_CYCLE_AT_VID, cycle, 0);
    return VNOR_OK;
}

static bool is_last_read_before_skip(const struct chip *chip) {
    return chip->nv.config.clock == VNOR_CLOCK_SKIP &&
           chip->bus.status_reads >= STATUS_READS_BEFORE_SKIP - 1;
}

static void count_status_read(struct bus_state *bus) {
    bus->status_reads += bus->status_reads < UINT8_MAX;
}

static vnor_status read_status(const struct device *device, struct cycle *cycle) {
    struct chip *chip = device->chip;
    bool skips = is_last_read_before_skip(chip) && chip_is_working(chip);
    uint64_t next_ns = skips ? chip_next_deadline(chip) : NEVER;
    if (next_ns != NEVER && device->is_direct_client && chip_next_daemon_deadline(chip) <= next_ns)
        return STATUS_DEFERRED;

    cycle->data = status_read(device, cycle->offset);
    if (is_tracing(device))
        emit_cycle(device, VNOR_EVENT_STATUS, cycle, 0);
    count_status_read(&chip->bus);
    if (skips)
        chip->bus.status_reads = 0;
    if (next_ns != NEVER)
        chip_advance(device, next_ns);
    return VNOR_OK;
}

static vnor_status read_data(const struct device *device, struct cycle *cycle, uint16_t data) {
    cycle->data = data & all_ones(device->chip);
    if (is_tracing(device))
        emit_cycle(device, VNOR_EVENT_READ, cycle, 0);
    return VNOR_OK;
}

/* The sources of a read, in their order of precedence. */
static vnor_status read_awake(const struct device *device, struct cycle *cycle) {
    struct chip *chip = device->chip;
    const struct bus_state *bus = &chip->bus;
    uint32_t offset = cycle->offset;
    chip->bus.last_finding = 0;
    if (controller_is_engaged(chip) && status_shows_at(device, offset))
        return read_status(device, cycle);
    if (pin_is(chip, VNOR_PIN_A9, VNOR_LEVEL_VID) ||
        (bus->mode == MODE_AUTO_SELECT && bus->auto_select_bank == bank_bit_at(device, offset)))
        return read_data(device, cycle, auto_select_read(device, offset));
    if (bus->mode == MODE_CFI)
        return read_data(device, cycle, cfi_read(device, offset));
    if (bus->mode == MODE_PROTECTION && chip->pulse.phase == PULSE_VERIFYING)
        return read_data(device, cycle, protection_verify_read(device, cycle));
    uint32_t location = locate(device, offset);
    if (chip->erase.phase == ERASE_SUSPENDED &&
        erase_holds_suspended(chip, block_of(device, location)))
        return read_status(device, cycle);
    return read_data(device, cycle, cells_read(device, location, 1 + chip_bus_shift(chip)));
}

/* Most other reads poll a program, on a part with one bank, and need none of the above. */
static bool read_program_status(const struct device *device, uint16_t *data) {
    struct chip *chip = device->chip;
    struct bus_state *bus = &chip->bus;
    uint64_t end_ns = chip_now(chip) + chip->nv.config.grade_ns;
    if (bus->program.phase != PROGRAM_RUNNING || device->part->bank_a_blocks ||
        chip->pins.inhibit_flags | bus->last_finding || is_tracing(device) ||
        is_last_read_before_skip(chip) || end_ns >= min_u64(chip_next_deadline(chip), MAX_TIME_NS))
        return false;
    bus->counters.now_ns = end_ns;
    count_status_read(bus);
    *data = program_status_read(bus);
    return true;
}

vnor_status chip_read_in_any_state(const struct device *device, uint32_t address, uint16_t *data) {
    if (read_program_status(device, data))
        return VNOR_OK;
    struct chip *chip = device->chip;
    uint64_t start_ns = chip_now(chip);
    uint8_t inhibit_flags = chip->pins.inhibit_flags;
    if (!tick(device))
        return STATUS_DEFERRED;
    inhibit_flags |= chip->pins.inhibit_flags;

    struct cycle cycle = cycle_at(device, VNOR_CYCLE_READ, address, 0);
    vnor_status status =
        inhibit_flags && (inhibit_flags & INHIBITED_ASLEEP || outputs_are_off(chip))
            ? read_inhibited(device, &cycle, inhibit_flags)
            : read_awake(device, &cycle);
    *data = cycle.data;
    return status == STATUS_DEFERRED ? defer(device, start_ns) : status;
}

/* A guest's write could end in a change that is the host's to make. And only the host knows whether
 * the sender of a half-sent command or of a running program is still there. */
static bool write_needs_daemon(const struct device *device) {
    const struct chip *chip = device->chip;
    return device->is_direct_client &&
           (chip->pins.inhibit_flags || chip->bus.mode == MODE_PROTECTION ||
            ((chip->bus.step | chip->bus.program.phase) && chip->bus.writer != device->client) ||
            (chip->erase.phase != ERASE_IDLE && chip->erase.phase != ERASE_SUSPENDED));
}

static vnor_status write_inhibited(const struct device *device, const struct cycle *cycle,
                                   uint8_t inhibit_flags) {
    emit_cycle(device, VNOR_EVENT_WRITE, cycle, 0);
    if (inhibit_flags & INHIBITED_ASLEEP)
        return refuse_cycle(device, cycle, inhibit_flags);
    protection_programmer_pulse(device, cycle, cycle_ns(device->chip));
    return VNOR_OK;
}

/* Otherwise the chip would take this cycle for the other client's data, or for a block to erase. */
static void break_others_command(const struct device *device, const struct cycle *cycle) {
    uint32_t sender = chip_command_sender(device->chip);
    if (!sender || sender == device->client)
        return;
    report_violation(device, VIOLATION_INTERLEAVED, cycle, sender);
    chip_drop_command(device->chip);
    device->chip->bus.writer = device->client;
}

static vnor_status write_in_any_state(const struct device *device, uint32_t address,
                                      uint16_t data) {
    struct chip *chip = device->chip;
    uint64_t start_ns = chip_now(chip);
    uint8_t inhibit_flags = chip->pins.inhibit_flags;
    if (write_needs_daemon(device) || !tick(device))
        return STATUS_DEFERRED;
    inhibit_flags |= chip->pins.inhibit_flags;

    struct cycle cycle = cycle_at(device, VNOR_CYCLE_WRITE, address, data);
    if (inhibit_flags && (inhibit_flags & INHIBITED_ASLEEP || outputs_are_off(chip)))
        return write_inhibited(device, &cycle, inhibit_flags);
    if (device->owns_bus)
        break_others_command(device, &cycle);
    if (decoder_write(device, &cycle) == STATUS_DEFERRED)
        return defer(device, start_ns);
    chip->bus.status_reads = 0;
    if (is_tracing(device))
        trace_rb(device);
    return chip_is_powered(chip) ? VNOR_OK : VNOR_E_POWER;
}

vnor_status chip_write(const struct device *device, uint32_t address, uint16_t data) {
    struct chip *chip = device->chip;
    if (!chip_is_at_rest(chip) || is_tracing(device) ||
        !decoder_follow_program(device, address, data))
        return write_in_any_state(device, address, data);
    chip->bus.counters.now_ns += chip->nv.config.grade_ns;
    chip->bus.status_reads = 0;
    return VNOR_OK;
}
