/* The stages that jobs are made of. Each returns VNOR_OK, STATUS_PENDING, or a failure. */
#ifndef LIB_DRIVER_STAGES_H
#define LIB_DRIVER_STAGES_H

#include "lib/chip/model.h"
#include "lib/driver/job.h"

/* What bytes cost at memory speed, against a bus cycle. */
enum { BYTES_PER_CYCLE_OF_BUDGET = 256 };

typedef vnor_status stage_fn(const struct device *device, struct job *job,
                             struct run_budget *budget);

/* The location of one of the job's offsets. */
static inline uint32_t job_location(const struct device *device, const struct job *job,
                                    uint32_t offset) {
    return job->extended ? device->part->info.size + offset : offset;
}

/* How many of `size` bytes from a location lie in its block. */
uint32_t bytes_in_block(const struct device *device, uint32_t location, uint32_t size);

/* ---- driver_commands.c ---- */

/* The two unlock cycles, and `code` at the first unlock address. */
vnor_status send_command(const struct device *device, uint8_t code);
/* Polls the operation that the job has started at `job->poll_address`. */
vnor_status await_operation(const struct device *device, struct job *job,
                            struct run_budget *budget);
/* Leaves whatever mode the chip is in, with no cycle if that is Read mode already. */
vnor_status enter_read_mode(const struct device *device, struct run_budget *budget);

stage_fn stage_identify, stage_erase, stage_protect, stage_unprotect, stage_lock_extended;

/* ---- driver_data.c: these work through `job->span` ---- */

stage_fn stage_read, stage_verify, stage_program;

/* ---- job_check.c ---- */

vnor_status check_unguarded(const struct device *device, struct job *job, uint32_t block,
                            uint32_t offset);

/* ---- job_units.c: each sets up the job's next unit, or returns false ---- */

bool next_segment(const struct device *device, struct job *job);
bool next_block_to_write(const struct device *device, struct job *job);
bool next_block_to_endure(const struct device *device, struct job *job);
bool next_bank_to_erase(const struct device *device, struct job *job);
bool next_and_only(const struct device *device, struct job *job);
/* Lays the segments over what stage_read has put in the buffer. */
stage_fn stage_merge;

#endif
