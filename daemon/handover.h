/*
 * Handing the bus from one client to the next, so that nothing which the first has left unfinished
 * harms the second. docs/sharing.md states the rules.
 *
 * A client can go while the daemon has no access to the chip. So the first three calls only record
 * what has happened, and the chip's next slice acts on it before any task gets the bus.
 */
#ifndef DAEMON_HANDOVER_H
#define DAEMON_HANDOVER_H

#include "daemon/host.h"

/* The lock's holder unlocks. Its half-sent command is dropped; its mode and its erase stay. */
void handover_unlock(struct host *host);
/* A client has lost the bus in the middle of its work. Nobody gets the bus until that client's
 * operation has finished, and the chip is ready and in Read mode. */
void handover_abandon(struct host *host, uint32_t client);
/* The same for the lock's holder, which loses the lock. */
void handover_abandon_lock(struct host *host);

/* ---- Inside a slice ---- */

/* Acts on what the calls above have recorded, without waiting past the device time `limit_ns`. */
void handover_settle(struct host *host, uint64_t limit_ns);
/* Before a task of `host->device.client` runs: drops the half-sent command of a client that has
 * gone. */
void handover_check_sender(struct host *host);
/* Before that client gets the lock or writes: ends the program of a client that has unlocked or
 * gone, or of any other client if this one owns the bus. On a board it would be over long before
 * the bus could change hands, but the virtual clocks keep it running, and the chip would ignore the
 * next command. */
void handover_finish_program(struct host *host);
/* Turns the power off and on, and records the loss for each client whose work that tears. */
void handover_cycle_power(struct host *host);
/* Fails, once, if the work of the handle's client has been lost through another client's fault. */
vnor_status handover_report_loss(struct handle *handle, struct error *error);

#endif
