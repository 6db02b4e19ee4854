/* How the model's own files call each other. */
#ifndef LIB_CHIP_MODEL_H
#define LIB_CHIP_MODEL_H

#include "lib/chip/device.h"
#include "lib/chip/pins.h"

enum {
    ERASE_TIMEOUT_NS = US(50),
    ERASE_OF_NOTHING_NS = US(100),
    ERASE_ABORT_NS = US(10),
    POWER_UP_NS = US(50),
    MIN_RESET_PULSE_NS = 500,
    PROTECT_PULSE_NS = US(100),
    UNPROTECT_PULSE_NS = MS(10),
    PROTECT_SETTLE_NS = US(4),
    ALL_BANKS = 3,
    A6 = 1 << 6, /* these two as address_lines() has them */
    A12_A15 = 1 << 12 | 1 << 15,
    CFI_SECURITY_CODE = 0x61,
};

/* One bus cycle. */
struct cycle {
    vnor_cycle kind;
    uint32_t address;
    uint32_t offset; /* the address in bytes, wrapped at the chip's size */
    uint16_t data;
};

static inline struct cycle cycle_at(const struct device *device, vnor_cycle kind, uint32_t address,
                                    uint16_t data) {
    uint32_t shift = chip_bus_shift(device->chip);
    return (struct cycle){kind, address, address << shift & (device->part->info.size - 1),
                          shift ? data : data & 0xFF};
}

/* The address on A0 and up, without A-1. */
static inline uint32_t address_lines(const struct device *device, uint32_t offset) {
    return device->part->info.max_width == 16 ? offset >> 1 : offset;
}

static inline uint16_t all_ones(const struct chip *chip) {
    return chip_bus_shift(chip) ? 0xFFFF : 0xFF;
}

static inline uint32_t cycle_ns(const struct chip *chip) {
    return max_u64(chip->nv.config.grade_ns, 1);
}

static inline uint8_t bank_bit_at(const struct device *device, uint32_t offset) {
    return 1U << part_bank_at(device->part, offset);
}

static inline bool pin_is(const struct chip *chip, vnor_pin pin, vnor_level level) {
    return chip->pins.levels[pin] == level;
}

/* Above the lockout voltage, perhaps, but under the operating range. */
static inline bool supply_is_low(const struct device *device) {
    return device->chip->pins.supply_mv < device->part->traits->min_supply_mv;
}

/* The next of the chip's random numbers. */
static inline uint64_t next_random(struct chip *chip) {
    return seeded(&chip->nv.config, SEED_RANDOM, chip->bus.counters.random_count++);
}

/* Where an offset leads: into the array, or into the Extended Block while that overlays it. */
static inline uint32_t locate(const struct device *device, uint32_t offset) {
    if (!device->chip->bus.in_extended_block)
        return offset;
    uint32_t inside = offset - part_extended_offset(device->part);
    return inside < device->part->info.extended_size ? device->part->info.size + inside : offset;
}

static inline uint32_t block_of(const struct device *device, uint32_t location) {
    const struct part *part = device->part;
    return location < part->info.size ? part_block_at(part, location) : part->info.block_count;
}

static inline uint8_t *cell_bytes(const struct device *device, uint32_t location) {
    uint32_t size = device->part->info.size;
    return location < size ? device->cells + location : device->extended + (location - size);
}

/* 1, 2 or 4 bytes, low byte first. */
static inline uint32_t load_bytes(const uint8_t *bytes, unsigned size) {
    uint32_t value = bytes[0];
    if (size > 1)
        value |= (uint32_t)bytes[1] << 8;
    if (size > 2)
        value |= (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
    return value;
}

static inline uint32_t unstable_bits(const struct device *device, uint32_t location,
                                     unsigned size) {
    return device->unstable ? load_bytes(device->unstable + location, size) : 0;
}

/* ---- notes.c ---- */

static inline bool is_tracing(const struct device *device) {
    return device->event_filter == WANTS_TRACE;
}

/* Stamps a note with the time and client and hands it to the host, if the host wants it. */
__attribute__((noinline)) void emit(const struct device *device, struct chip_event event);
__attribute__((cold, noinline)) void emit_cycle(const struct device *device, vnor_event_kind kind,
                                                const struct cycle *cycle, uint8_t code);
/* `count` is the number of operations that the note stands for, and `number` the last one's. */
void emit_program(const struct device *device, vnor_event_kind kind, uint32_t location,
                  uint64_t count, uint64_t number);
/* Reports a mistake, unless it only follows from one just reported. `cycle` may be NULL. */
__attribute__((cold, noinline)) void report_violation(const struct device *device,
                                                      enum violation violation,
                                                      const struct cycle *cycle, uint64_t detail);
__attribute__((noinline)) void trace_rb(const struct device *device);

/* ---- decoder.c, commands.c ---- */

vnor_status decoder_write(const struct device *device, const struct cycle *cycle);
/* For a chip at rest: takes the cycle if it is a faultless one of a Program's first three. */
bool decoder_follow_program(const struct device *device, uint32_t address, uint16_t data);
/* What may follow a command's first `step`s, for a finding. */
const char *decoder_expects(unsigned step);
/* 555h and 2AAh, as the present width has them. */
uint32_t unlock_address(const struct device *device, unsigned which);
uint32_t cfi_query_address(const struct device *device);

bool command_needs_daemon(const struct device *device, enum command command);
/* Carries out a complete command, or reports why the chip ignores it. */
void command_run(const struct device *device, enum command command, const struct cycle *cycle);
/* A write while the controller is at work or has failed. */
void command_while_busy(const struct device *device, const struct cycle *cycle);
/* The mode that a reset, or a change of VPP, leads to. */
void enter_rest_mode(struct chip *chip);

/* ---- program.c, erase.c: the program/erase controller ---- */

void program_start(const struct device *device, const struct cycle *cycle, uint32_t offset,
                   uint32_t data, unsigned size);
void program_pause(const struct device *device, uint8_t banks, uint8_t dq7, uint32_t duration_ns);
void program_settle(const struct device *device);
void program_interrupt(const struct device *device);
/* Of a healthy cell, under typical or maximum timing. */
uint64_t program_fixed_duration(const struct device *device, uint32_t block);

void erase_start_block(const struct device *device, const struct cycle *cycle);
void erase_add_block(const struct device *device, const struct cycle *cycle);
void erase_start_chip(const struct device *device, const struct cycle *cycle);
void erase_request_suspend(const struct device *device);
void erase_suspend(const struct device *device);
void erase_resume(const struct device *device);
void erase_settle(const struct device *device);
void erase_interrupt(const struct device *device);

static inline bool erase_holds_suspended(const struct chip *chip, uint32_t block) {
    return chip->erase.phase == ERASE_SUSPENDED && block_set_has(&chip->erase.listed, block);
}

/* Something is running or has failed, so that commands are not decoded. */
static inline bool controller_is_engaged(const struct chip *chip) {
    return chip->bus.program.phase != PROGRAM_IDLE ||
           (chip->erase.phase != ERASE_IDLE && chip->erase.phase != ERASE_SUSPENDED);
}

static inline bool controller_has_failed(const struct chip *chip) {
    return chip->bus.program.phase == PROGRAM_FAILED || chip->erase.phase == ERASE_FAILED;
}

/* ---- status.c, identity.c: what reads give other than the array ---- */

bool status_shows_at(const struct device *device, uint32_t offset);
uint16_t status_read(const struct device *device, uint32_t offset);
uint16_t program_status_read(struct bus_state *bus);
uint16_t auto_select_read(const struct device *device, uint32_t offset);
uint16_t cfi_read(const struct device *device, uint32_t offset);

/* ---- protection.c ---- */

/* Program and erase leave the block alone, with the pins as they are. */
bool block_is_guarded(const struct device *device, uint32_t block);
bool block_is_guarded_by_wp(const struct device *device, uint32_t block);
void protection_command(const struct device *device, const struct cycle *cycle);
void protection_verify_command(const struct device *device, const struct cycle *cycle);
void protection_end_pulse(const struct device *device, const struct cycle *cycle);
uint16_t protection_verify_read(const struct device *device, const struct cycle *cycle);
/* W has been low for `duration_ns`, up to now. */
void protection_programmer_pulse(const struct device *device, const struct cycle *cycle,
                                 uint64_t duration_ns);

/* ---- bus.c, pins.c ---- */

/* Reports a cycle that came in reset or power-up, and returns its status. */
vnor_status refuse_cycle(const struct device *device, const struct cycle *cycle,
                         uint8_t inhibit_flags);
vnor_status inhibit_status(uint8_t inhibit_flags);
void pins_awake(const struct device *device);

enum {
    INHIBITED_ASLEEP =
        INHIBITED_UNPOWERED | INHIBITED_RP_LOW | INHIBITED_POWERING_UP | INHIBITED_RESETTING
};

/* ---- cells.c, tearing.c ---- */

uint32_t cells_read(const struct device *device, uint32_t location, unsigned size);
/* Clears the bits that are 0 in `data`, and makes them stable. */
void cells_program(const struct device *device, uint32_t location, uint32_t data, unsigned size);
/* Sets a range of the array, and makes it stable. NULL erases it. */
void cells_set(const struct device *device, vnor_extent range, const uint8_t *data);
bool cells_are_stable(const struct device *device, uint32_t location, uint32_t size);
/* The index of the first byte of `data` that has a 1 over a stable 0; `size` if none has. */
uint32_t cells_find_zero_to_one(const struct device *device, uint32_t location, const uint8_t *data,
                                uint32_t size);
/* Programs stable cells of `cell_size` bytes, and returns how many differed from their data. */
uint32_t cells_program_run(uint8_t *restrict cells, const uint8_t *restrict data, uint32_t size,
                           unsigned cell_size);

void tear_program(const struct device *device, uint32_t location, uint32_t data, unsigned size,
                  uint32_t millionths);
void tear_erase(const struct device *device, vnor_extent block, uint32_t millionths);

/* ---- wear.c, faults.c, cut.c ---- */

/* Between the typical and the maximum, as the timing option, `luck` and the block's wear have it.
 */
uint64_t worn_duration(const struct device *device, uint32_t block, uint64_t typical_ns,
                       uint64_t max_ns, uint64_t random_bits);
/* How many erases the block survives. */
uint64_t block_life(const struct chip *chip, uint32_t block);
/* Leaves the bits at 0 that a failed erase of this block always leaves. */
void wear_stick_bits(const struct device *device, uint32_t block);

bool fault_touches(const struct chip *chip, vnor_fault_kind kind, vnor_extent range);
bool any_fault_touches(const struct chip *chip, vnor_extent range);
/* Puts the range's stuck bits back after a change. */
void faults_hold_stuck_bits(const struct device *device, vnor_extent range);
/* The range has been erased or loaded. */
void faults_forget_flips(struct chip *chip, vnor_extent range);
/* A program of `data` starts on the range; the flips of the bits that it clears are over. */
void faults_forget_cleared_flips(struct chip *chip, vnor_extent range, uint32_t data);
/* While there is one, a program may change the list of faults, which a guest may not. */
bool faults_have_flip(const struct chip *chip);

/* Counts an operation that would last `duration_ns`, and returns its number; or cuts the power
 * before it, and returns 0. */
uint64_t cut_admit_operation(const struct device *device, uint64_t duration_ns);
void cut_after_operation(const struct device *device, uint64_t number);
/* Disarms a cut that waits for the end of an operation that is gone. */
void cut_forget_operation(struct chip *chip, uint64_t number);
/* How many more operations can start before the one that is to be cut. */
uint64_t cut_spared_operations(const struct chip *chip);
void cut_fire(const struct device *device);

#endif
