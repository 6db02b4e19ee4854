/* The controller's Block Erase and Chip Erase. It takes the listed blocks one after another, lowest
 * first; each one's cells change as it ends, or as it is cut. */
#include "lib/chip/clock.h"
#include "lib/chip/model.h"

static uint32_t block_count(const struct device *device) {
    return device->part->info.block_count;
}

static void emit_erase(const struct device *device, vnor_event_kind kind, uint32_t block) {
    const struct erase *erase = &device->chip->erase;
    if (!device->event_filter)
        return;
    emit(device,
         (struct chip_event){
             .kind = kind,
             .code = erase->whole_chip ? OPERATION_CHIP_ERASE : OPERATION_BLOCK_ERASE,
             .block = erase->whole_chip && kind == VNOR_EVENT_FINISHED ? NO_BLOCK : block,
             .address = part_block(device->part, block).offset >> chip_bus_shift(device->chip),
             .detail = erase->number});
}

static bool is_doomed(const struct device *device, uint32_t block, uint64_t erases) {
    const struct chip *chip = device->chip;
    return (erases > chip->nv.config.endurance && erases > block_life(chip, block)) ||
           fault_touches(chip, VNOR_FAULT_ERASE, part_block(device->part, block));
}

/* A chip erases faster the less there is to program to 0 first. */
static uint64_t typical_chip_erase_ns(const struct device *device, vnor_extent block) {
    const struct part *part = device->part;
    if (!part->zeroed_chip_erase_ns)
        return part->info.chip_erase_ns;
    uint32_t zeros = 0;
    for (const uint8_t *cell = device->cells + block.offset, *end = cell + block.size; cell < end;)
        zeros += *cell++ == 0;
    return part->info.chip_erase_ns -
           (part->info.chip_erase_ns - part->zeroed_chip_erase_ns) * zeros / block.size;
}

/* Of a block that has not been counted yet: its share, by size, of the datasheet's figure. */
static uint64_t block_duration(const struct device *device, uint32_t block) {
    const struct chip *chip = device->chip;
    const vnor_part *part = &device->part->info;
    vnor_extent extent = part_block(device->part, block);
    bool whole_chip = chip->erase.whole_chip;
    uint64_t typical_ns = whole_chip ? typical_chip_erase_ns(device, extent) : part->block_erase_ns;
    uint64_t max_ns = whole_chip ? part->chip_erase_max_ns : part->block_erase_max_ns;
    uint64_t figure_ns = max_ns;
    if (!is_doomed(device, block, chip->nv.blocks[block].erases + 1) &&
        !fault_touches(chip, VNOR_FAULT_HANG, extent))
        figure_ns = worn_duration(device, block, typical_ns, max_ns,
                                  splitmix64(chip->erase.random_bits, block));
    uint32_t whole = whole_chip ? part->size : part_largest_block(device->part);
    return (figure_ns * extent.size + whole - 1) / whole;
}

static void work_on(struct chip *chip, uint32_t block, uint64_t duration_ns) {
    chip->erase.phase = ERASE_RUNNING;
    chip->erase.block = block;
    chip->erase.block_started_ns = chip_now(chip);
    chip->erase.block_duration_ns = duration_ns;
    chip->due_ns[DUE_ERASE] = saturating_add(chip_now(chip), duration_ns);
}

static void finish(const struct device *device) {
    struct chip *chip = device->chip;
    struct erase *erase = &chip->erase;
    bool failed = !block_set_is_empty(&erase->failed);
    erase->phase = failed ? ERASE_FAILED : ERASE_IDLE;
    chip->due_ns[DUE_SUSPEND] = NEVER;
    if (!erase->number)
        return;
    emit_erase(device, failed ? VNOR_EVENT_FAILED : VNOR_EVENT_FINISHED,
               block_set_next(failed ? &erase->failed : &erase->listed, 0, block_count(device)));
    cut_after_operation(device, erase->number);
}

/* Starts on the lowest listed block from `block` on, which counts as an erase of it. */
static void start_next_block(const struct device *device, uint32_t block) {
    struct chip *chip = device->chip;
    uint32_t end = block_count(device);
    while ((block = block_set_next(&chip->erase.listed, block, end)) < end &&
           block_is_guarded(device, block))
        block++;
    if (block == end) {
        finish(device);
        return;
    }
    work_on(chip, block, block_duration(device, block));
    chip->nv.blocks[block].erases = min_u64(chip->nv.blocks[block].erases + 1, MAX_ERASES);
    chip->nv_changed = true;
    emit_erase(device, VNOR_EVENT_STARTED, block);
}

/* With only protected blocks listed, it shows status for `idle_ns` and is no operation. */
static void start_controller(const struct device *device, uint32_t idle_ns) {
    struct chip *chip = device->chip;
    struct erase *erase = &chip->erase;
    uint32_t end = block_count(device);
    for (uint32_t block = 0; (block = block_set_next(&erase->listed, block, end)) < end; block++)
        block_set_put(&erase->listed, block, !block_is_guarded(device, block));
    if (block_set_is_empty(&erase->listed)) {
        work_on(chip, NO_BLOCK, idle_ns);
        return;
    }
    erase->random_bits = chip->nv.config.timing == VNOR_TIMING_RANDOM ? next_random(chip) : 0;
    uint64_t total_ns = 0;
    if (cut_spared_operations(chip) == 0)
        for (uint32_t block = 0; block < end; block++)
            total_ns += block_set_has(&erase->listed, block) ? block_duration(device, block) : 0;
    erase->number = cut_admit_operation(device, total_ns);
    if (erase->number)
        start_next_block(device, 0);
}

static void begin(const struct device *device, const struct cycle *cycle, uint8_t banks) {
    struct chip *chip = device->chip;
    chip->erase = (struct erase){.client = device->client, .banks = banks, .block = NO_BLOCK};
    if (supply_is_low(device))
        report_violation(device, VIOLATION_LOW_SUPPLY, cycle, chip->pins.supply_mv);
}

void erase_add_block(const struct device *device, const struct cycle *cycle) {
    struct chip *chip = device->chip;
    uint32_t block = part_block_at(device->part, cycle->offset);
    chip->bus.last_finding = 0;
    if (block_is_guarded(device, block))
        report_violation(device, VIOLATION_ERASE_PROTECTED, cycle, 0);
    else
        block_set_put(&chip->erase.listed, block, true);
    chip->erase.phase = ERASE_TIMEOUT;
    chip->due_ns[DUE_ERASE] = saturating_add(chip_now(chip), ERASE_TIMEOUT_NS);
}

void erase_start_block(const struct device *device, const struct cycle *cycle) {
    begin(device, cycle, bank_bit_at(device, cycle->offset));
    erase_add_block(device, cycle);
}

void erase_start_chip(const struct device *device, const struct cycle *cycle) {
    struct erase *erase = &device->chip->erase;
    begin(device, cycle, ALL_BANKS);
    erase->whole_chip = true;
    for (uint32_t block = 0; block < block_count(device); block++)
        block_set_put(&erase->listed, block, !block_is_guarded(device, block));
    if (block_set_is_empty(&erase->listed))
        report_violation(device, VIOLATION_CHIP_PROTECTED, cycle, 0);
    start_controller(device, ERASE_OF_NOTHING_NS);
}

static void end_block(const struct device *device, uint32_t block) {
    struct chip *chip = device->chip;
    struct chip_block *nv = &chip->nv.blocks[block];
    vnor_extent extent = part_block(device->part, block);
    bool doomed = is_doomed(device, block, nv->erases);
    cells_set(device, extent, NULL);
    if (doomed)
        wear_stick_bits(device, block);
    faults_hold_stuck_bits(device, extent);

    bool failed = doomed || fault_touches(chip, VNOR_FAULT_STUCK_0, extent);
    block_set_put(&chip->erase.failed, block, failed);
    chip->nv_changed |= nv->failed != failed || nv->age_hours;
    nv->failed = failed;
    nv->age_hours = 0;
}

void erase_settle(const struct device *device) {
    struct chip *chip = device->chip;
    uint32_t block = chip->erase.block;
    if (chip->erase.phase == ERASE_TIMEOUT) {
        start_controller(device, ERASE_OF_NOTHING_NS - ERASE_TIMEOUT_NS);
    } else if (block >= block_count(device)) {
        finish(device);
    } else if (!fault_touches(chip, VNOR_FAULT_HANG, part_block(device->part, block))) {
        end_block(device, block);
        start_next_block(device, block + 1);
    }
}

static bool cut_lies_inside(const struct chip *chip) {
    return chip->nv.cut.kind == VNOR_CUT_INSIDE && chip->nv.cut.operation == chip->erase.number;
}

void erase_suspend(const struct device *device) {
    struct chip *chip = device->chip;
    chip->erase.phase = ERASE_SUSPENDED;
    chip->erase.suspended_ns = chip_now(chip);
    chip->erase.held_cut_ns = chip->due_ns[DUE_CUT];
    chip->due_ns[DUE_ERASE] = NEVER;
    if (cut_lies_inside(chip))
        chip->due_ns[DUE_CUT] = NEVER;
}

void erase_request_suspend(const struct device *device) {
    struct chip *chip = device->chip;
    const struct traits *traits = device->part->traits;
    if (chip->erase.phase == ERASE_TIMEOUT) {
        erase_suspend(device);
    } else if (chip->due_ns[DUE_SUSPEND] == NEVER) {
        uint64_t random_bits = splitmix64(chip->erase.random_bits, chip_now(chip));
        uint64_t latency_ns = worn_duration(device, NO_BLOCK, traits->suspend_ns,
                                            traits->suspend_max_ns, random_bits);
        chip->due_ns[DUE_SUSPEND] = saturating_add(chip_now(chip), latency_ns);
    }
}

void erase_resume(const struct device *device) {
    struct chip *chip = device->chip;
    struct erase *erase = &chip->erase;
    if (!erase->block_duration_ns) {
        start_controller(device, ERASE_OF_NOTHING_NS - ERASE_TIMEOUT_NS);
        return;
    }
    uint64_t pause_ns = chip_now(chip) - erase->suspended_ns;
    erase->phase = ERASE_RUNNING;
    erase->block_started_ns += pause_ns;
    chip->due_ns[DUE_ERASE] = saturating_add(erase->block_started_ns, erase->block_duration_ns);
    if (cut_lies_inside(chip))
        chip->due_ns[DUE_CUT] = saturating_add(erase->held_cut_ns, pause_ns);
}

void erase_interrupt(const struct device *device) {
    struct chip *chip = device->chip;
    struct erase *erase = &chip->erase;
    bool is_suspended = erase->phase == ERASE_SUSPENDED;
    if ((is_suspended || erase->phase == ERASE_RUNNING) && erase->block < block_count(device)) {
        vnor_extent extent = part_block(device->part, erase->block);
        uint64_t worked_ns =
            (is_suspended ? erase->suspended_ns : chip_now(chip)) - erase->block_started_ns;
        tear_erase(device, extent, millionths_of(worked_ns, erase->block_duration_ns));
        faults_hold_stuck_bits(device, extent);
        emit_erase(device, VNOR_EVENT_INTERRUPTED, erase->block);
        cut_forget_operation(chip, erase->number);
    }
    erase->phase = ERASE_IDLE;
    chip->due_ns[DUE_ERASE] = chip->due_ns[DUE_SUSPEND] = NEVER;
}
