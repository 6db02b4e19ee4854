/* An attachment is a handle's mapping of a chip's shared state and memory, for the direct path. */
#ifndef LIBVNOR_DIRECT_ATTACHMENT_H
#define LIBVNOR_DIRECT_ATTACHMENT_H

#include "lib/report/breakpoint.h"
#include "proto/shared_state.h"
#include "proto/wire.h"
#include "vnor.h"

/* A zeroed struct is a handle that has not attached yet. */
struct attachment {
    struct shared_state *shared; /* NULL while not attached */
    uint64_t generation;
    const _Atomic uint32_t *liveness_futex;
    /* This points into the chip's metadata. Volatile keeps the copies a word wide: a wider load of
     * counters that have just been stored one by one stalls for as long as the rest of a cycle
     * takes. */
    volatile struct chip_counters *counters;
    struct device device;
    struct breakpoint *breakpoint; /* the client's */
    struct real_clock clock;
    bool has_real_clock;
    bool is_refused; /* Attaching has failed for good, so the handle stays on the socket. */
    struct {
        void *start;
        size_t size;
    } mappings[WIRE_ATTACH_DESCRIPTORS];
};

/* Tries to attach. It also returns VNOR_OK if the handle must stay on the socket. It fails, and
 * sets the last error, only for a cause that would fail the caller's own request too. */
vnor_status attachment_open(vnor_flash *flash);
void attachment_close(vnor_flash *flash);
/* This is the device's `record` callback while the daemon wants the chip's changes. */
void attachment_append_change(void *context, const struct change *change, const uint8_t *data);

#endif
