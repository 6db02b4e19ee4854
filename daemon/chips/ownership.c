#include "daemon/chips/ownership.h"

#include "daemon/chips/client.h"
#include "daemon/chips/task.h"

#include <assert.h>

enum ownership_state ownership_state(const struct bus_ownership *bus) {
    assert(!bus->task || !bus->locker || bus->task->client == bus->locker);
    if (bus->task)
        return BUS_IN_TASK;
    if (bus->abandoned_by)
        return BUS_RECOVERING;
    return bus->locker ? BUS_LOCKED : BUS_FREE;
}

bool ownership_admits(const struct bus_ownership *bus, const struct task *task) {
    switch (ownership_state(bus)) {
    case BUS_FREE:
        return true;
    case BUS_LOCKED:
        return task->client == bus->locker;
    case BUS_IN_TASK:
        return task == bus->task;
    case BUS_RECOVERING:
        break;
    }
    return false;
}

bool ownership_is_with_daemon(const struct bus_ownership *bus) {
    enum ownership_state state = ownership_state(bus);
    return state == BUS_IN_TASK || state == BUS_RECOVERING;
}

uint32_t ownership_owner_number(const struct bus_ownership *bus) {
    if (ownership_is_with_daemon(bus))
        return DAEMON_NUMBER;
    return bus->locker ? bus->locker->number : 0;
}

void ownership_lock(struct bus_ownership *bus, struct client *client) {
    assert(ownership_state(bus) == BUS_FREE);
    bus->locker = client;
}

void ownership_unlock(struct bus_ownership *bus) {
    assert(bus->locker);
    bus->locker = NULL;
}

void ownership_abandon_lock(struct bus_ownership *bus) {
    assert(bus->locker);
    ownership_begin_recovery(bus, bus->locker->number);
    ownership_unlock(bus);
}

void ownership_begin_recovery(struct bus_ownership *bus, uint32_t client) {
    assert(client);
    bus->abandoned_by = client;
}

void ownership_end_recovery(struct bus_ownership *bus) {
    assert(ownership_state(bus) == BUS_RECOVERING);
    bus->abandoned_by = 0;
}

void ownership_give_to_task(struct bus_ownership *bus, struct task *task) {
    assert(!bus->task || bus->task == task);
    bus->task = task;
}

bool ownership_take_from_task(struct bus_ownership *bus, const struct task *task) {
    if (bus->task != task)
        return false;
    bus->task = NULL;
    return true;
}
