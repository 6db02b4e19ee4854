/* These are the pieces that job.c builds its jobs from. A stage works on the job's current unit,
 * and returns VNOR_OK, STATUS_PENDING or a failure. */
#ifndef LIB_DRIVER_STAGES_H
#define LIB_DRIVER_STAGES_H

#include "lib/driver/job.h"

typedef vnor_status stage_fn(const struct device *device, struct job *job,
                             struct run_budget *budget);

/* Returns the location of one of the job's offsets. */
static inline uint32_t job_location(const struct device *device, const struct job *job,
                                    uint32_t offset) {
    return job->extended ? device->part->info.size + offset : offset;
}

/* Returns how many of the `size` bytes from a location lie in that location's block. */
uint32_t bytes_in_block(const struct device *device, uint32_t location, uint32_t size);

/* ---- command_stages.c ---- */

vnor_status send_unlock(const struct device *device);
/* Writes the two unlock cycles, and then `code` at the first unlock address. */
vnor_status send_command(const struct device *device, uint8_t code);
/* Polls the operation that the job has started at `job->poll_address`. */
vnor_status await_operation(const struct device *device, struct job *job,
                            struct run_budget *budget);
/* Returns how a driver learns that an operation has failed, in words. */
const char *sign_of_failure(const struct part *part);
/* Returns the chip to Read mode. It sends no cycle if the chip is there already. */
vnor_status enter_read_mode(const struct device *device, struct run_budget *budget);

stage_fn stage_identify, stage_erase, stage_protect, stage_unprotect, stage_lock_extended;

/* ---- read_stages.c and program_stage.c: these stages work through `job->span`. ---- */

stage_fn stage_read, stage_verify, stage_program;
/* Returns the device time that stage_program takes for every cell of a block. */
uint64_t program_block_ns(const struct device *device, uint32_t block);

/* ---- job_check.c ---- */

/* Fails with VNOR_E_PROTECTED, and blames `offset`, if the block is write-protected. */
vnor_status check_writable(const struct device *device, struct job *job, uint32_t block,
                           uint32_t offset);

/* ---- job_units.c: each next_ function sets up a unit, or returns false if none is left. ---- */

bool next_segment(const struct device *device, struct job *job);
bool next_block_to_write(const struct device *device, struct job *job);
bool next_block_to_endure(const struct device *device, struct job *job);
bool next_bank_to_erase(const struct device *device, struct job *job);
/* This one is for the jobs that have a single unit. */
bool next_single_unit(const struct device *device, struct job *job);
/* Copies the new data over the old data that stage_read has put in the buffer. */
stage_fn stage_merge;

#endif
