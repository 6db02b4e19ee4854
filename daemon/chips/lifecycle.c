#include "daemon/chips/lifecycle.h"

#include "daemon/base/budget.h"
#include "daemon/chips/access.h"
#include "daemon/chips/client.h"
#include "daemon/chips/scheduler.h"
#include "lib/chip/pins.h"
#include "lib/driver/waiting.h"

#include <assert.h>
#include <stdlib.h>
#include <unistd.h>

/* ---- Adding and removing ---- */

void lifecycle_add(struct instance *instance, const struct loaded_chip *chip,
                   struct client *scratch_owner) {
    assert(!scratch_owner || !chip->stored);
    instance->users.scratch_owner = scratch_owner;
    if (scratch_owner) {
        LIST_INSERT_HEAD(&scratch_owner->session.scratch_chips, instance, users.of_scratch_owner);
        scratch_owner->callbacks->watch_process(scratch_owner);
    }
    scheduler_init(instance);
    instance_install(instance, chip);
    endurance_load(instance);
    registry_add(instance);
}

vnor_status lifecycle_fail_restored(const struct instance *instance, struct error *error) {
    return fail(error, VNOR_E_CANCELLED, "%s was restored from a snapshot meanwhile",
                instance->name);
}

void lifecycle_restore(struct instance *instance, const struct loaded_chip *chip) {
    struct error why;
    lifecycle_fail_restored(instance, &why);
    task_cancel_started(instance, &why);
    struct handle *handle;
    LIST_FOREACH (handle, &instance->users.handles, of_instance)
        handle->was_restored = true;
    instance_install(instance, chip);
    event_log_add(&instance->event_log, &(struct chip_event){.kind = VNOR_EVENT_POWER,
                                                             .code = true,
                                                             .data = instance->chip.pins.supply_mv,
                                                             .time_ns = chip_now(&instance->chip),
                                                             .count = 1,
                                                             .block = NO_BLOCK});
}

/* This work item only needs its turn in the lane, when no other item is using the snapshots. */
static bool skip_work(struct work_item *item) {
    (void)item;
    return false;
}

static void free_snapshots(struct work_item *item) {
    struct instance *instance = CONTAINER_OF(item, struct instance, snapshots.cleanup);
    snapshot_store_free(&instance->snapshots);
    instance_unref(instance);
}

/* Open handles may keep the instance for long, so its snapshots and its trace are freed now. */
void lifecycle_remove(struct instance *instance) {
    assert(!instance->is_deleted);
    registry_remove(instance);
    bool is_scratch = instance->users.scratch_owner != NULL;
    instance_retire(instance);
    scheduler_run(instance);
    event_log_reset(&instance->event_log);
    if (is_scratch) {
        instance->snapshots.cleanup =
            (struct work_item){.lane = LANE_DISK, .prepare = skip_work, .done = free_snapshots};
        worker_submit(&instance_ref(instance)->snapshots.cleanup);
    }
    instance_unref(instance);
}

/* ---- The store ---- */

static vnor_status add_stored_chip(void *context, const struct loaded_chip *chip,
                                   struct error *error) {
    (void)context;
    struct instance *instance = instance_new(chip->name);
    if (!instance) {
        memory_release(chip->memory);
        free(chip->record);
        return no_memory(error);
    }
    lifecycle_add(instance, chip, NULL);
    return VNOR_OK;
}

vnor_status lifecycle_open_store(const char *state_folder, struct error *error) {
    memory_install_guard();
    if (store_open(state_folder, &chip_store, error))
        return error->status;
    return store_load(chip_store, add_stored_chip, NULL, error);
}

static void remove_one(struct instance *instance, void *context) {
    (void)context;
    lifecycle_remove(instance);
}

void lifecycle_close_store(void) {
    registry_for_each(remove_one, NULL);
    store_close(chip_store);
    chip_store = NULL;
}

/* ---- The daemon's stop ---- */

enum { DIRECT_CALL_TIMEOUT_MS = 2000 }; /* how long the stop waits for direct clients' calls */

/* Returns false if a direct client is inside a call. A failed commit is left to the last sync. */
static bool end_direct_path(struct instance *instance) {
    struct error ignored;
    if (!direct_is_in_use(&instance->direct))
        return true;
    if (!instance_acquire(instance))
        return false;
    direct_end(instance);
    instance_release(instance, false, &ignored);
    return true;
}

static void try_to_end_direct_path(struct instance *instance, void *some_call_is_running) {
    if (!end_direct_path(instance))
        *(bool *)some_call_is_running = true;
}

/* A running operation finishes, and one that is suspended or hung is cut. A cut that is armed for
 * later stays armed. */
static void finish_or_cut(struct instance *instance) {
    struct error ignored;
    if (instance->problem.status || !instance_acquire(instance))
        return;
    if (instance_has_real_clock(instance))
        chip_advance(&instance->device, real_clock_now(&instance->clock));
    wait_ready(&instance->device, &UNLIMITED_BUDGET);
    chip_set_supply(&instance->device, 0);
    instance_release(instance, false, &ignored);
}

static void power_down(struct instance *instance, void *why) {
    direct_detach_all(instance);
    end_direct_path(instance);
    scheduler_drain(instance, why);
    finish_or_cut(instance);
}

void lifecycle_power_down_all(void) {
    for (int waited_ms = 0; waited_ms < DIRECT_CALL_TIMEOUT_MS; waited_ms++) {
        bool some_call_is_running = false;
        registry_for_each(try_to_end_direct_path, &some_call_is_running);
        if (!some_call_is_running)
            break;
        usleep(1000);
    }
    struct error why;
    fail(&why, VNOR_E_CANCELLED, "the daemon is stopping");
    registry_for_each(power_down, &why);
}
