/*
 * The high-level operations: a driver that runs in steps, so that its host never blocks.
 *
 * A job waits until the chip is ready, checks what it is asked, brings the chip to Read mode, and
 * then works through its units (a segment, a block, a bank's blocks), each in the stages of its
 * kind. docs/chips.md gives the bus sequences.
 */
#ifndef LIB_DRIVER_JOB_H
#define LIB_DRIVER_JOB_H

#include "lib/chip/clock.h"
#include "lib/chip/device.h"

enum job_kind {
    JOB_IDENTIFY,
    JOB_READ,
    JOB_VERIFY,
    JOB_PROGRAM,
    JOB_WRITE,
    JOB_ERASE,
    JOB_ERASE_CHIP,
    JOB_PROTECT,
    JOB_UNPROTECT,
    JOB_LOCK_EXTENDED,
    JOB_ENDURE, /* one cycle of each block: erase, program `buffer`, verify */
};

struct identity {
    uint64_t security_code;
    uint16_t maker, device;
    bool factory_locked;
};

/* Bytes that a stage works through. */
struct span {
    uint32_t offset, size;
    const uint8_t *data;
};

/* Set the first group, and zero the rest. */
struct job {
    enum job_kind kind;
    bool extended;                /* offsets are the Extended Block's */
    const vnor_segment *segments; /* for a read, one, without data */
    size_t segment_count;
    struct block_set blocks;
    uint8_t *buffer; /* a read's result; for write and endure, MAX_BLOCK_SIZE bytes */

    struct identity identity; /* the result of JOB_IDENTIFY */
    struct error error;       /* of a job that has failed */
    uint64_t done, total;     /* progress in bytes; see job_progress() */

    uint8_t phase, stage;
    bool is_stopping, is_operating, is_polling;
    size_t next_segment;
    uint32_t next_block;
    struct span span;    /* of the unit in hand... */
    uint32_t cursor;     /* ...and how far into it the stage has come */
    uint32_t unit_bytes; /* its share of `total` */
    struct block_set erasing;
    uint32_t poll_address;
    uint16_t polled;
    struct disturbances disturbances;
};

/* Returns STATUS_PENDING until the job is over. A failure's sentence comes from job_explain(). */
vnor_status job_run(const struct device *device, struct job *job, struct run_budget *budget);
/* Makes the next steps end the job as soon as no data would be lost. */
void job_cancel(struct job *job);
/* Of `job->total`. */
uint64_t job_progress(const struct device *device, const struct job *job);
vnor_status job_explain(const struct job *job, const char *chip_name, struct error *error);
/* What job_run() would refuse about a ready chip. It changes only `job->error`. */
vnor_status job_check(const struct device *device, struct job *job);

/* Whether a guest can run a read or program from start to end without meeting its host. */
bool job_can_run_in_client(const struct device *device);
/* Seeded data for JOB_ENDURE, in which no cell is blank. */
void job_fill_pattern(const struct chip_config *config, uint8_t buffer[MAX_BLOCK_SIZE]);

#endif
