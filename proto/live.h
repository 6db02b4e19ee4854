/*
 * The direct path: what the daemon shares with the clients that run a chip's cycles themselves.
 * It is private to one release, and never the format of anything stored. docs/design.md says how
 * it is used. The daemon trusts none of it.
 */
#ifndef PROTO_LIVE_H
#define PROTO_LIVE_H

#include "lib/chip/device.h"
#include "proto/monotonic.h"

#include <stdatomic.h>

enum { LIVE_EVENTS = 1024 };
#define LIVE_DAEMON UINT32_MAX /* in place of a client's number */

/* The descriptors that come with Attached. The pulse is one read-only word, in which the kernel
 * sets FUTEX_OWNER_DIED when the daemon dies. */
enum { SHARED_LIVE, SHARED_CELLS, SHARED_METADATA, SHARED_PULSE };

/* Device time on the real clock. */
struct real_clock {
    uint64_t host_ns, device_ns; /* one moment, on both clocks */
    double speed;
};

struct live {
    _Atomic uint64_t generation; /* as in Attached while this state is the chip's; then 0 */
    _Atomic uint32_t cycle_lock; /* who is inside a call, or 0 */
    _Atomic uint32_t gate;       /* the only one who may make a call here, or 0 for anyone */
    _Atomic uint32_t handover;   /* who has stopped between two steps, to ask the daemon; or 0 */
    uint32_t call_writes;        /* the call in progress sends write cycles, or sets pins */
    uint32_t doorbell_rung;      /* since the daemon's last visit */
    uint32_t event_filter;
    uint32_t event_count;
    uint64_t attached_ns; /* the daemon's monotonic time at the last Attach */
    struct real_clock clock;
    struct chip chip;
    struct chip_event events[LIVE_EVENTS];
};

/* Equal only if both ends were built from the same sources of the model and of the direct path, and
 * lay out struct live alike. */
uint64_t live_layout(void);

static inline uint64_t clamped_ns(double duration_ns) {
    return duration_ns >= 0 && duration_ns < 0x1p63 ? (uint64_t)duration_ns : MAX_TIME_NS;
}

static inline uint64_t real_clock_now(const struct real_clock *clock) {
    return saturating_add(clock->device_ns,
                          clamped_ns((double)(monotonic_ns() - clock->host_ns) * clock->speed));
}

/* How long the host must wait for a device time to come. */
static inline uint64_t real_clock_wait_ns(const struct real_clock *clock, uint64_t device_ns) {
    uint64_t now_ns = real_clock_now(clock);
    return device_ns <= now_ns ? 0 : clamped_ns((double)(device_ns - now_ns) / clock->speed + 1);
}

/* The counters in a chip's side memory, which whoever has run the chip keeps up to date. */
static inline struct chip_counters *metadata_counters(uint8_t *metadata) {
    return (struct chip_counters *)(metadata + METADATA_COUNTERS_OFFSET);
}

#endif
