/* The model reports its events through these functions. They are kept out of line so that they do
 * not slow down the bus cycles that emit nothing. */
#ifndef LIB_CHIP_EMIT_H
#define LIB_CHIP_EMIT_H

#include "lib/chip/cycle.h"

static inline bool is_tracing(const struct device *device) {
    return device->event_filter == WANTS_TRACE;
}

/* Stamps an event with the time and the client, and passes it to the device's callback if the event
 * filter allows. */
__attribute__((noinline)) void emit(const struct device *device, struct chip_event event);
/* Emits an event about a bus cycle. */
__attribute__((cold, noinline)) void emit_cycle(const struct device *device, vnor_event_kind kind,
                                                const struct cycle *cycle, uint8_t code);
/* Emits an event that stands for `count` programs, of which `number` is the last. */
void emit_program(const struct device *device, vnor_event_kind kind, uint32_t location,
                  uint64_t count, uint64_t number);
/* Emits a finding, unless it has the same id as this command's last finding, or is only a
 * consequence of that finding. `cycle` may be NULL. */
__attribute__((cold, noinline)) void report_violation(const struct device *device,
                                                      enum violation violation,
                                                      const struct cycle *cycle, uint64_t detail);
/* Emits a trace event if the RB pin has changed. */
__attribute__((noinline)) void trace_rb(const struct device *device);

#endif
