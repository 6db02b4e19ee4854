/* This is the controller's Program operation (section 4.3 of the datasheets; 4.0.3 in M29F800D;
 * M29DW323D, "Program Command"). The cells change only when it ends or is interrupted. */
#include "lib/chip/adverse.h"
#include "lib/chip/cells.h"
#include "lib/chip/change.h"
#include "lib/chip/clock.h"
#include "lib/chip/controller.h"
#include "lib/chip/cut.h"
#include "lib/chip/emit.h"
#include "lib/chip/faults.h"
#include "lib/chip/protection.h"
#include "lib/chip/tearing.h"
#include "lib/chip/warnings.h"

#include <stdatomic.h>

static uint32_t mask_of(unsigned size) {
    return UINT32_MAX >> 8 * (4 - size);
}

vnor_extent program_extent(const struct device *device) {
    const struct program *program = &device->chip->bus.program;
    const vnor_part *part = &device->part->info;
    uint32_t size = program->size == 2 || program->size == PAGE_SIZE ? program->size : 1;
    uint32_t location = program->location & ~(size - 1);
    return (vnor_extent){location < part->size + part->extended_size ? location : 0, size};
}

/* Returns the bits that are 1 in `data` but a stable 0 in the cells. No program can set them, and
 * trying sets DQ5 (each datasheet's "Error Bit"). */
static uint32_t zero_to_one_bits(const struct device *device, vnor_extent at, uint32_t data) {
    uint32_t ones = load_bytes(cell_bytes(device, at.offset), at.size) |
                    unstable_bits(device, at.offset, at.size);
    return data & ~ones & mask_of(at.size);
}

static uint64_t duration(const struct device *device, uint32_t block, uint64_t random_bits) {
    const vnor_part *part = &device->part->info;
    return worn_duration(device, block, part->program_ns, part->program_max_ns, random_bits);
}

uint64_t program_fixed_duration(const struct device *device, uint32_t block) {
    return duration(device, block, 0);
}

static uint64_t planned_duration(const struct device *device, vnor_extent at, uint32_t block) {
    struct chip *chip = device->chip;
    if (chip->nv.fault_count &&
        (fault_touches(chip, VNOR_FAULT_PROGRAM, at) || fault_touches(chip, VNOR_FAULT_HANG, at)))
        return device->part->info.program_max_ns;
    return duration(device, block,
                    chip->nv.config.timing == VNOR_TIMING_RANDOM ? chip_next_random(chip) : 0);
}

void program_show_busy(const struct device *device, uint8_t banks, uint8_t dq7,
                       uint32_t duration_ns) {
    struct chip *chip = device->chip;
    chip->bus.program = (struct program){
        .phase = duration_ns ? PROGRAM_ABORTING : PROGRAM_IDLE, .banks = banks, .dq7 = dq7};
    chip->due_ns[DUE_PROGRAM] = duration_ns ? saturating_add(chip_now(chip), duration_ns) : NEVER;
}

void program_start(const struct device *device, const struct cycle *cycle, uint32_t offset,
                   uint32_t data, unsigned size) {
    struct chip *chip = device->chip;
    vnor_extent at = {locate(device, offset), size};
    uint32_t block = block_of(device, at.offset);
    uint8_t bank = bank_bit_at(device, offset), dq7 = ~cycle->data & VNOR_DQ7;
    if (chip->bus.mode == MODE_BYPASS && !(chip->bus.bypass_banks & bank)) {
        report_violation(device, VIOLATION_OTHER_BANK, cycle, 0);
        return;
    }
    bool is_suspended = block_is_erase_suspended(chip, block);
    if (is_suspended || block_is_write_protected(device, block)) {
        report_violation(device,
                         is_suspended ? VIOLATION_PROGRAM_SUSPENDED : VIOLATION_PROGRAM_PROTECTED,
                         cycle, 0);
        program_show_busy(device, bank, dq7, device->part->traits->ignored_program_ns);
        return;
    }
    if (zero_to_one_bits(device, at, data))
        report_violation(device, VIOLATION_ZERO_TO_ONE, cycle,
                         load_bytes(cell_bytes(device, at.offset), size));
    if (supply_is_low(device))
        report_violation(device, VIOLATION_LOW_SUPPLY, cycle, chip->pins.supply_mv);
    uint64_t duration_ns = planned_duration(device, at, block);
    struct pace pace = {0};
    if (is_adverse(device)) {
        pace = adverse_begin_program(device);
        duration_ns = adverse_program_duration(device, pace, duration_ns);
    }
    warnings_await(device, AWAITS_PROGRAM, cycle);
    program_begin(device, at, data, duration_ns, bank, dq7);
    chip->bus.program.pace = pace;
}

static void record_program(const struct device *device, vnor_extent at, uint32_t data,
                           uint64_t duration_ns) {
    const uint8_t bytes[PAGE_SIZE] = {data & 0xFF, data >> 8 & 0xFF, data >> 16 & 0xFF, data >> 24};
    struct change change = {
        .kind = CHANGE_PROGRAM, .place = at.offset, .size = at.size, .duration_ns = duration_ns};
    record_change(device, change, bytes);
}

void program_begin(const struct device *device, vnor_extent at, uint32_t data, uint64_t duration_ns,
                   uint8_t banks, uint8_t dq7) {
    struct chip *chip = device->chip;
    uint64_t number = cut_begin_operation(device, duration_ns);
    if (!number)
        return;
    if (chip->nv.fault_count)
        faults_remove_cleared_flips(chip, at, data);
    chip->bus.program = (struct program){.number = number,
                                         .started_ns = chip_now(chip),
                                         .duration_ns = duration_ns,
                                         .location = at.offset,
                                         .data = data,
                                         .size = at.size,
                                         .banks = banks,
                                         .dq7 = dq7};
    /* A direct client may die at any instruction, so every field must be stored before the phase
     * says that the program is running. See chip_repair(). */
    atomic_signal_fence(memory_order_release);
    chip->bus.program.phase = PROGRAM_RUNNING;
    chip->due_ns[DUE_PROGRAM] = saturating_add(chip_now(chip), duration_ns);
    if (is_recording(device))
        record_program(device, at, data, duration_ns);
    if (is_tracing(device))
        emit_program(device, VNOR_EVENT_STARTED, at.offset, 1, number);
}

static bool is_too_weak(const struct device *device, vnor_extent at) {
    return device->unstable &&
           block_weakness(device->chip, block_of(device, at.offset)) == WEAK_FAILS_PROGRAMS;
}

/* Programs cells on a chip that has faults, and returns whether they took their data. Under a
 * program fault, and in a block that is too weak, the lowest bit that should be cleared stays 1, so
 * a retry misses the same bit. */
static bool program_despite_faults(const struct device *device, vnor_extent at, uint32_t data) {
    const uint8_t *cell = cell_bytes(device, at.offset);
    bool is_failing =
        fault_touches(device->chip, VNOR_FAULT_PROGRAM, at) || is_too_weak(device, at);
    uint32_t to_clear = load_bytes(cell, at.size) & ~data;
    cells_program(device, at.offset, is_failing ? data | (to_clear & -to_clear) : data, at.size);
    faults_hold_stuck_bits(device, at);
    return !is_failing && !(load_bytes(cell, at.size) & ~data);
}

void program_on_deadline(const struct device *device) {
    struct chip *chip = device->chip;
    struct program *program = &chip->bus.program;
    if (program->phase != PROGRAM_RUNNING) {
        program->phase = PROGRAM_IDLE;
        return;
    }
    vnor_extent at = program_extent(device);
    bool is_good = !zero_to_one_bits(device, at, program->data) || chip->nv.config.silent_overwrite;
    if (!chip->nv.fault_count && !is_too_weak(device, at))
        cells_program(device, at.offset, program->data, at.size);
    else if (fault_touches(chip, VNOR_FAULT_HANG, at))
        return;
    else
        is_good &= program_despite_faults(device, at, program->data);

    /* For chip_repair(), the cells must be stored before the phase says that the program is
     * over. */
    atomic_signal_fence(memory_order_release);
    program->phase = is_good ? PROGRAM_IDLE : PROGRAM_FAILED;
    warnings_see_program_end(device);
    if (device->event_filter)
        emit_program(device, is_good ? VNOR_EVENT_FINISHED : VNOR_EVENT_FAILED, at.offset, 1,
                     program->number);
    cut_after_operation(device, program->number);
}

void program_interrupt(const struct device *device, const struct chip_cut *cut) {
    struct chip *chip = device->chip;
    const struct program *program = &chip->bus.program;
    if (program->phase == PROGRAM_RUNNING) {
        vnor_extent at = program_extent(device);
        uint32_t progress =
            millionths_of(chip_now(chip) - program->started_ns, program->duration_ns);
        record_kind(device, CHANGE_PROGRAM_STOP);
        tear_program(device, at, program->data, tear_of(chip, cut, program->number, progress));
        faults_hold_stuck_bits(device, at);
        record_cells(device, at);
        emit_program(device, VNOR_EVENT_INTERRUPTED, at.offset, 1, program->number);
        cut_disarm_for_operation(chip, program->number);
    }
    program_show_busy(device, 0, 0, 0);
}
