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
/* Emits a finding with its violation's severity. `cycle` may be NULL, here and below. */
__attribute__((cold, noinline)) void emit_finding(const struct device *device,
                                                  enum violation violation,
                                                  const struct cycle *cycle, uint64_t detail);
/* Emits a finding for breakpoints alone; see enum finding_stage. */
__attribute__((cold, noinline)) void
emit_suspicion(const struct device *device, enum violation violation, const struct cycle *cycle);
/* Emits an error, unless it has the same id as this command's last one, or is only a consequence of
 * that one. */
__attribute__((cold, noinline)) void report_violation(const struct device *device,
                                                      enum violation violation,
                                                      const struct cycle *cycle, uint64_t detail);
/* Does the same for an error that later cycles may excuse. It will probably end as `likely`. */
__attribute__((cold, noinline)) void report_pending(const struct device *device,
                                                    enum pending_kind kind, vnor_severity likely,
                                                    enum violation violation,
                                                    const struct cycle *cycle, uint64_t detail);
/* Gives the verdict on the pending findings, if there are any of that kind. */
__attribute__((noinline)) void settle_pending(const struct device *device, enum pending_kind kind,
                                              vnor_severity severity);
/* Emits a trace event if the RB pin has changed. */
__attribute__((noinline)) void trace_rb(const struct device *device);

#endif
