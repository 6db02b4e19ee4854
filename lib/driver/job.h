/*
 * A job is one high-level operation, such as a write or an erase, carried out over the bus as a
 * flash driver would. It runs in slices that a run budget limits, so that the daemon never blocks.
 *
 * A job has four phases: it waits for the chip and checks the request, enters Read mode, does its
 * work, and returns to Read mode. The work is divided into units, such as a segment or a block.
 * Each unit goes through the stages of the job's kind, such as erase, program and verify.
 * docs/chips.md gives the bus sequences.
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
    JOB_ENDURE, /* erases each block once, programs `buffer` into it, and verifies */
};

struct identity {
    uint64_t security_code;
    uint16_t maker, device, device_2, device_3;
    bool factory_locked;
};

/* A span is the bytes that a stage works through. */
struct span {
    uint32_t offset, size;
    const uint8_t *data;
};

/* The caller sets the fields down to `buffer`, and zeroes the rest. It owns `segments` and
 * `buffer`, which must last as long as the job. */
struct job {
    enum job_kind kind;
    bool extended;                /* the offsets are in the Extended Block */
    bool only_checks;             /* it ends after its first phase */
    const vnor_segment *segments; /* a read has one, without data */
    size_t segment_count;
    struct block_set blocks;
    /* This receives a read's result. A write or an endurance cycle needs room for the largest
     * block. */
    uint8_t *buffer;

    struct identity identity; /* the result of JOB_IDENTIFY */
    struct error error;       /* the cause, if the job has failed */
    uint64_t done, total;     /* progress in bytes; see job_progress() */
    uint32_t erased_blocks;   /* These three count the work of a write. */
    uint64_t erased_bytes, programmed_bytes;

    /* The remaining fields record where the job continues in its next slice. */
    uint8_t phase, stage;
    bool is_cancelled, is_operating, is_polling;
    size_t next_segment;
    uint32_t next_block;
    struct span span;    /* the bytes of the current unit */
    uint32_t cursor;     /* the bytes of `span` that the current stage has done */
    uint32_t unit_bytes; /* the current unit's share of `total` */
    struct block_set erasing;
    uint32_t poll_address;
    uint16_t polled;
    struct disturbances disturbances;
};

/* Runs one slice, and returns STATUS_PENDING until the job is over. job_explain() gives the message
 * for a failure. */
vnor_status job_run(const struct device *device, struct job *job, struct run_budget *budget);
/* Asks the job to end as soon as it can without losing data. The caller must keep running it until
 * then. */
void job_cancel(struct job *job);
/* Returns how many bytes the job has to work through. */
uint64_t job_total_bytes(const struct device *device, const struct job *job);
/* Returns how many of `job->total` bytes are done. */
uint64_t job_progress(const struct device *device, const struct job *job);
/* Copies a failed job's error to `error`, with a prefix such as "cannot erase boot", and returns
 * its status. */
vnor_status job_explain(const struct job *job, const char *chip_name, struct error *error);
/* Fails if job_run() would refuse the job on a chip that is ready. It changes only `job->error`. */
vnor_status job_check(const struct device *device, struct job *job);

/* Returns true if a direct client can run a read or program job to its end, with nothing to defer
 * to the daemon. */
bool job_can_run_in_client(const struct device *device, const struct job *job);
/* Returns how many changes (lib/chip/change.h) a program job records at most. */
uint64_t job_most_changes(const struct device *device, const struct job *job);
/* Estimates the device time of one cycle of JOB_ENDURE in a block. */
uint64_t job_cycle_ns(const struct device *device, uint32_t block);
/* Fills `buffer`, as large as the largest block, with seeded data for JOB_ENDURE. No byte is FFh,
 * so every cell gets programmed. */
void job_fill_pattern(const struct chip_config *config, uint8_t *buffer);

#endif
