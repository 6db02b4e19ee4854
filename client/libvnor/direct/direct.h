/*
 * The direct path: running the chip model in this process, under the chip's cycle lock.
 * Each call here returns STATUS_DEFERRED for what must go over the socket instead.
 */
#ifndef LIBVNOR_DIRECT_DIRECT_H
#define LIBVNOR_DIRECT_DIRECT_H

#include "client/libvnor/client.h"
#include "lib/driver/batch.h"
#include "lib/driver/job.h"

/* One cycle, if nothing stands in its way. Only VNOR_E_CANCELLED comes with its sentence. */
vnor_status direct_read(vnor_flash *flash, uint32_t address, uint16_t *data);
vnor_status direct_write(vnor_flash *flash, uint32_t address, uint16_t data);

/* Runs the batch as far as it can. If it defers the steps from `batch->next` on, it may keep the
 * cycle lock for the daemon to take over: call direct_end_handover() after sending them. */
vnor_status direct_run_batch(vnor_flash *flash, struct batch *batch, uint64_t *time_ns);
void direct_end_handover(vnor_flash *flash);

/* A read or a program, whole or not at all. A failure is the last error. */
vnor_status direct_run_job(vnor_flash *flash, struct job *job);

#endif
