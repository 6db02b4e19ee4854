/* The chip model as its hosts see it: the daemon, a direct client, and libvnor-chip. */
#ifndef LIB_CHIP_DEVICE_H
#define LIB_CHIP_DEVICE_H

#include "lib/chip/state.h"
#include "lib/report/event.h"

/* Two more results, which never leave the process. */
#define STATUS_PENDING ((vnor_status)100)  /* not over yet: call again, see struct run_budget */
#define STATUS_DEFERRED ((vnor_status)101) /* a guest may not do this; nothing has been done */

/*
 * A chip with what surrounds it. The host fills this in and the model trusts it, so it is `part`,
 * and not the state, that says how large the memories are.
 *
 * A guest runs the model on behalf of the real host. It reads and programs; what would change
 * anything but the bus_state, such as an erase, protection or a cut, is deferred to the host.
 */
struct device {
    struct chip *chip;
    const struct part *part;
    uint8_t *cells, *extended;
    uint8_t *unstable; /* a mask by location; NULL if the chip's bits are never unstable */
    void (*listen)(void *context, const struct chip_event *event);
    void *context;
    enum event_filter event_filter;
    uint32_t client; /* who drives the bus */
    bool owns_bus; /* The client holds the lock or sends a batch, so its commands must get through.
                    */
    bool is_direct_client;
};

static inline void device_set_memory(struct device *device, const struct part *part, bool unstable,
                                     uint8_t *cells, uint8_t *aux) {
    device->part = part;
    device->cells = cells;
    device->extended = aux;
    device->unstable = unstable ? aux + part->info.extended_size : NULL;
}

/* Gives a chip whose `kept` is set the state of one that has been on for a while. */
void chip_start(struct chip *chip, const struct chip_counters *counters);

#endif
