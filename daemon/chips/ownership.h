/*
 * Who owns a chip's bus. Only the functions here change that, and both the scheduler and the direct
 * path's `bus_owner` word follow from it.
 *
 * A client owns the bus while it holds the lock. The daemon owns it while a task keeps it between
 * slices, and during a recovery. A task or a recovery takes precedence over the lock, whose holder
 * has the bus again afterwards.
 */
#ifndef DAEMON_CHIPS_OWNERSHIP_H
#define DAEMON_CHIPS_OWNERSHIP_H

#include <stdbool.h>
#include <stdint.h>

struct client;
struct task;

/* If several of these apply, the last one counts. */
enum ownership_state {
    BUS_FREE,       /* Any task or direct client may use the bus. */
    BUS_LOCKED,     /* Only the lock's holder may use it. */
    BUS_RECOVERING, /* Nobody may use it until the chip is back in Read mode; see handover.h. */
    BUS_IN_TASK,    /* Only one task may use it, which is in the middle of its work. */
};

/* A zeroed struct is a free bus. */
struct bus_ownership {
    struct client *locker; /* the client that holds the lock, or NULL */
    uint32_t abandoned_by; /* the number of the client that the chip must recover from, or 0 */
    struct task *task;     /* the task that keeps the bus between slices, or NULL */
};

enum ownership_state ownership_state(const struct bus_ownership *bus);
/* Returns true if `task` may use the bus now. */
bool ownership_admits(const struct bus_ownership *bus, const struct task *task);
/* Returns true if a task or a recovery owns the bus. */
bool ownership_is_with_daemon(const struct bus_ownership *bus);
/* Returns the owner as direct clients see it: DAEMON_NUMBER, a client's number, or 0 for nobody. */
uint32_t ownership_owner_number(const struct bus_ownership *bus);

/* Grants the lock. The bus must be free. */
void ownership_lock(struct bus_ownership *bus, struct client *client);
void ownership_unlock(struct bus_ownership *bus);
/* Takes the lock from a holder that has left in the middle of its work, and starts a recovery. */
void ownership_abandon_lock(struct bus_ownership *bus);

/* Starts a recovery from a client that has left in the middle of its work. */
void ownership_begin_recovery(struct bus_ownership *bus, uint32_t client);
void ownership_end_recovery(struct bus_ownership *bus);

/* Lets a task that has been admitted keep the bus until its next slice. */
void ownership_give_to_task(struct bus_ownership *bus, struct task *task);
/* Takes the bus from `task`. Returns false if it did not have it. */
bool ownership_take_from_task(struct bus_ownership *bus, const struct task *task);

#endif
