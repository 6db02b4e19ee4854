/* The Program/Erase Controller runs programs (program.c) and erases (erase.c), and shows their
 * progress in the status register (status.c). */
#ifndef LIB_CHIP_CONTROLLER_H
#define LIB_CHIP_CONTROLLER_H

#include "lib/chip/cycle.h"

/* Starts to program `size` bytes at `offset`, or reports why the chip ignores the command. `cycle`
 * is the command's last one. */
void program_start(const struct device *device, const struct cycle *cycle, uint32_t offset,
                   uint32_t data, unsigned size);
/* Starts a program that the chip has accepted, unless the armed cut comes first. `banks` and `dq7`
 * are as in struct program. */
void program_begin(const struct device *device, vnor_extent at, uint32_t data, uint64_t duration_ns,
                   uint8_t banks, uint8_t dq7);
/* Returns the locations that the program writes. Even in a corrupt state they lie within the chip,
 * and are a whole cell or page. */
vnor_extent program_extent(const struct device *device);
/* Makes `banks` show a program's status for `duration_ns`, while no cell changes. The chip does
 * this during an abort, and after a Program that it ignores. A duration of 0 makes the controller
 * idle. */
void program_show_busy(const struct device *device, uint8_t banks, uint8_t dq7,
                       uint32_t duration_ns);
/* Ends the program, when DUE_PROGRAM comes. */
void program_on_deadline(const struct device *device);
/* Stops any program at once, and leaves its cells partly programmed. `cut` is the armed cut if that
 * is the cause, and otherwise NULL. */
void program_interrupt(const struct device *device, const struct chip_cut *cut);
/* Returns the program time of a cell without faults, under typical or maximum timing. */
uint64_t program_fixed_duration(const struct device *device, uint32_t block);

void erase_start_block(const struct device *device, const struct cycle *cycle);
void erase_add_block(const struct device *device, const struct cycle *cycle);
void erase_start_chip(const struct device *device, const struct cycle *cycle);
/* Handles the Erase Suspend command. erase_suspend() follows when the latency has passed. */
void erase_request_suspend(const struct device *device);
void erase_suspend(const struct device *device);
void erase_resume(const struct device *device);
/* Ends the time-out or the current block, when DUE_ERASE comes. */
void erase_on_deadline(const struct device *device);
/* Stops any erase at once, and leaves its current block partly erased. `cut` is as for a program.
 */
void erase_interrupt(const struct device *device, const struct chip_cut *cut);
/* These are the steps of a running erase. The first also counts the block's erase. */
void erase_begin_block(const struct device *device, uint32_t block, uint64_t duration_ns);
void erase_end_block(const struct device *device, uint32_t block);
void erase_finish(const struct device *device);

static inline bool block_is_erase_suspended(const struct chip *chip, uint32_t block) {
    return chip->erase.phase == ERASE_SUSPENDED && block_set_has(&chip->erase.listed, block);
}

/* Returns true while an operation is running or has failed. The chip does not decode command
 * sequences then. */
static inline bool controller_is_busy_or_failed(const struct chip *chip) {
    return chip->bus.program.phase != PROGRAM_IDLE ||
           (chip->erase.phase != ERASE_IDLE && chip->erase.phase != ERASE_SUSPENDED);
}

static inline bool controller_has_failed(const struct chip *chip) {
    return chip->bus.program.phase == PROGRAM_FAILED || chip->erase.phase == ERASE_FAILED;
}

/* Returns true if `offset` is in a bank that shows status. The controller must be busy or have
 * failed. */
bool status_shows_at(const struct device *device, uint32_t offset);
/* These two return the status register, and flip its toggle bits. */
uint16_t status_read(const struct device *device, uint32_t offset);
uint16_t program_status_read(const struct device *device);

#endif
