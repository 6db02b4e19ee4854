#include "lib/waiting.h"

#include "lib/model.h"

vnor_status wait_until(const struct device *device, uint64_t time_ns, struct pace *pace) {
    if (time_ns > pace->limit_ns) {
        pace->wake_ns = time_ns;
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
    return device->is_guest && chip_next_host_event(device->chip) != NEVER;
}

static bool next_event_can_come(const struct chip *chip) {
    return !is_hung(chip) && chip_next_event(chip) <= MAX_TIME_NS;
}

vnor_status wait_ready(const struct device *device, struct pace *pace) {
    const struct chip *chip = device->chip;
    if (must_defer(device))
        return STATUS_DEFERRED;
    for (;;) {
        vnor_status status = hindrance_status(chip->pins.hindrances);
        if (status || !(chip_is_working(chip) || chip->pins.hindrances & HINDERED_ASLEEP))
            return status;
        if (!next_event_can_come(chip))
            return VNOR_E_TIMEOUT;
        if ((status = wait_until(device, chip_next_event(chip), pace)))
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
    struct cycle cycle = cycle_at(device, CYCLE_READ, address, data);
    tell(device, (struct note){.kind = NOTE_STATUS,
                               .cycle = CYCLE_READ,
                               .address = address,
                               .data = data,
                               .block = block_of(device, locate(device, cycle.offset)),
                               .count = 2 * pairs});
}

static vnor_status poll_to_next_event(const struct device *device, uint32_t address, uint16_t data,
                                      struct pace *pace) {
    const struct chip *chip = device->chip;
    if (!chip_is_working(chip))
        return VNOR_OK;
    if (!next_event_can_come(chip))
        return VNOR_E_TIMEOUT;
    uint64_t event_ns = chip_next_event(chip);
    if (is_tracing(device))
        trace_idle_reads(device, address, data, smaller(event_ns, pace->limit_ns));
    if (event_ns > pace->limit_ns)
        chip_advance(device, pace->limit_ns);
    return wait_until(device, event_ns, pace);
}

vnor_status poll_toggle(const struct device *device, uint32_t address, bool *is_waiting,
                        uint16_t *data, struct pace *pace) {
    if (must_defer(device))
        return STATUS_DEFERRED;
    for (;;) {
        vnor_status status =
            *is_waiting ? poll_to_next_event(device, address, *data, pace) : VNOR_OK;
        *is_waiting = status == STATUS_PENDING;
        /* Not after the reads: the skip clock may jump to a failure that they have not shown. */
        bool has_failed = controller_has_failed(device->chip);
        if (status || (status = chip_read(device, address, data)))
            return status;
        uint16_t first = *data;
        pace->budget -= 2;
        if ((status = chip_read(device, address, data)) || !((first ^ *data) & VNOR_DQ6) ||
            has_failed)
            return status;
        *is_waiting = true;
    }
}
