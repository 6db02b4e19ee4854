/* A handle's mappings of a chip, for the direct path. */
#ifndef LIBVNOR_DIRECT_ATTACHMENT_H
#define LIBVNOR_DIRECT_ATTACHMENT_H

#include "proto/live.h"
#include "proto/wire.h"
#include "vnor.h"

/* Starts zeroed. */
struct attachment {
    struct live *live; /* NULL while not attached */
    uint64_t generation;
    const _Atomic uint32_t *pulse;
    /* In the side memory. Volatile keeps the copies a word wide: a wider load of counters that have
     * just been stored one by one stalls for as long as the rest of a cycle takes. */
    volatile struct chip_counters *counters;
    struct device device;
    struct real_clock clock;
    bool has_real_clock;
    bool is_refused; /* the handle stays on the socket */
    struct {
        void *start;
        size_t size;
    } mappings[WIRE_ATTACH_DESCRIPTORS];
};

/* Attaches if it may. VNOR_OK even if it may not; a failure is one that the caller's own request
 * would meet too, and is the last error. */
vnor_status attachment_open(vnor_flash *flash);
void attachment_close(vnor_flash *flash);

#endif
