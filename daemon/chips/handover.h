/*
 * Handing the bus from one client to the next, so that nothing which the first has left unfinished
 * harms the second. docs/sharing.md states the rules.
 *
 * A client can go while the instance is not acquired. So handover_unlock() and ownership.h only
 * record what has happened, and the next slice acts on it before any task gets the bus.
 */
#ifndef DAEMON_CHIPS_HANDOVER_H
#define DAEMON_CHIPS_HANDOVER_H

#include "daemon/chips/session.h"

struct handover {
    uint32_t unlocked_by;         /* the client that has unlocked since the last slice, or 0 */
    uint64_t left_program_due_ns; /* the end of the last program that an unlock left running */
};

/* Releases the lock at its holder's request. The next slice drops any command that the holder has
 * half sent, but leaves the chip's mode and any erase as they are. */
void handover_unlock(struct instance *instance);
/* Fails, once, if the handle's client has lost work through another client's fault. */
vnor_status handover_report_loss(struct handle *handle, struct error *error);

/* ---- These need the instance to be acquired. ---- */

/* Acts on an unlock, and carries a recovery forward, but not past the device time `limit_ns`. */
void handover_settle(struct instance *instance, uint64_t limit_ns);
/* Drops the half-sent command of a client that has gone. Call it before a task of
 * `instance->device.client` runs. */
void handover_check_sender(struct instance *instance);
/* Call this before `instance->device.client` gets the lock or writes. It advances device time to
 * the end of another client's running program, if that client has unlocked or gone, or if
 * `instance->device.owns_bus` is set. On a board that program would be over long before the bus
 * could change hands, but the virtual clocks keep it running, and the chip would ignore the next
 * command. */
void handover_finish_program(struct instance *instance);
/* Turns the power off and on, and records the loss for each client whose work that tears. */
void handover_cycle_power(struct instance *instance);

#endif
