#include "lib/driver/waiting.h"

#include "lib/chip/bus.h"
#include "lib/chip/model.h"
#include "lib/chip/status.h"

vnor_status wait_until(const struct device *device, uint64_t time_ns, struct run_budget *budget) {
    if (time_ns > budget->limit_ns) {
        budget->wake_ns = time_ns;
        return STATUS_PENDING;
    }
    return chip_advance(device, time_ns) ? VNOR_OK : STATUS_DEFERRED;
}

static bool is_hung(const struct chip *chip) {
    return chip_is_working(chip) && chip->due_ns[DUE_PROGRAM] == NEVER &&
           chip->due_ns[DUE_ERASE] == NEVER && chip->due_ns[DUE_SUSPEND] == NEVER;
}

/* A guest's wait of unknown length must not run into the host's events half-way. */
static bool must_defer(const struct device *device) {
    return device->is_direct_client && chip_next_daemon_deadline(device->chip) != NEVER;
}

static bool next_event_can_come(const struct chip *chip) {
    return !is_hung(chip) && chip_next_deadline(chip) <= MAX_TIME_NS;
}

vnor_status wait_ready(const struct device *device, struct run_budget *budget) {
    const struct chip *chip = device->chip;
    if (must_defer(device))
        return STATUS_DEFERRED;
    for (;;) {
        vnor_status status = inhibit_status(chip->pins.inhibit_flags);
        if (status || !(chip_is_working(chip) || chip->pins.inhibit_flags & INHIBITED_ASLEEP))
            return status;
        if (!next_event_can_come(chip))
            return VNOR_E_TIMEOUT;
        if ((status = wait_until(device, chip_next_deadline(chip), budget)))
            return status;
    }
}

/* Pairs of status reads leave the toggle bits as they were, so only the trace needs them. */
static void trace_idle_reads(const struct device *device, uint32_t address, uint16_t data,
                             uint64_t until_ns) {
    const struct chip *chip = device->chip;
    uint64_t pairs =
        until_ns > chip_now(chip) ? (until_ns - chip_now(chip)) / cycle_ns(chip) / 2 : 0;
    if (!pairs)
        return;
    struct cycle cycle = cycle_at(device, VNOR_CYCLE_READ, address, data);
    emit(device, (struct chip_event){.kind = VNOR_EVENT_STATUS,
                                     .cycle = VNOR_CYCLE_READ,
                                     .address = address,
                                     .data = data,
                                     .block = block_of(device, locate(device, cycle.offset)),
                                     .count = 2 * pairs});
}

static vnor_status poll_to_next_event(const struct device *device, uint32_t address, uint16_t data,
                                      struct run_budget *budget) {
    const struct chip *chip = device->chip;
    if (!chip_is_working(chip))
        return VNOR_OK;
    if (!next_event_can_come(chip))
        return VNOR_E_TIMEOUT;
    uint64_t event_ns = chip_next_deadline(chip);
    if (is_tracing(device))
        trace_idle_reads(device, address, data, min_u64(event_ns, budget->limit_ns));
    if (event_ns > budget->limit_ns)
        chip_advance(device, budget->limit_ns);
    return wait_until(device, event_ns, budget);
}

vnor_status poll_toggle(const struct device *device, uint32_t address, bool *is_waiting,
                        uint16_t *data, struct run_budget *budget) {
    if (must_defer(device))
        return STATUS_DEFERRED;
    for (;;) {
        vnor_status status =
            *is_waiting ? poll_to_next_event(device, address, *data, budget) : VNOR_OK;
        *is_waiting = status == STATUS_PENDING;
        /* Not after the reads: the skip clock may jump to a failure that they have not shown. */
        bool has_failed = controller_has_failed(device->chip);
        if (status || (status = chip_read(device, address, data)))
            return status;
        uint16_t first = *data;
        budget->cycles -= 2;
        if ((status = chip_read(device, address, data)) || !((first ^ *data) & VNOR_DQ6) ||
            has_failed)
            return status;
        *is_waiting = true;
    }
}
