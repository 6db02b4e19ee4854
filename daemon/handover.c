#include "daemon/handover.h"

#include "daemon/connection.h"
#include "daemon/log.h"
#include "daemon/sharing.h"
#include "lib/chip/handover.h"
#include "lib/chip/pins.h"
#include "lib/driver/waiting.h"

#include <poll.h>

void handover_unlock(struct host *host) {
    host->unlocked_by = host->bus_locker->number;
    host->bus_locker = NULL;
}

void handover_abandon(struct host *host, uint32_t client) {
    host->abandoned_by = client;
}

void handover_abandon_lock(struct host *host) {
    handover_abandon(host, host->bus_locker->number);
    host->bus_locker = NULL;
}

/* ---- Lost work ---- */

/* A direct client is made to attach anew, so that its next call reaches the daemon. */
static void record_loss(struct host *host, uint32_t client, vnor_status loss) {
    if (client == host->abandoned_by)
        return;
    struct handle *handle;
    LIST_FOREACH (handle, &host->handles, of_host) {
        if (handle->connection->number != client)
            continue;
        handle->loss = loss;
        if (handle->is_attached)
            sharing_end(host);
    }
}

vnor_status handover_report_loss(struct handle *handle, struct error *error) {
    vnor_status loss = handle->loss;
    handle->loss = VNOR_OK;
    if (loss == VNOR_E_POWER)
        return fail(error, loss,
                    "the daemon had to cycle the power after a client's fault, which may have torn "
                    "this client's last program or erase; the power is back on");
    if (loss == VNOR_E_STATE)
        return fail(error, loss,
                    "the chip has left the mode or command that this client had begun, because "
                    "another client left it while holding the bus; it is in Read mode now");
    if (loss)
        return fail(
            error, loss,
            "this client's last program or erase has failed (DQ5), and the daemon has reset "
            "the chip since, because another client left it while holding the bus");
    return VNOR_OK;
}

void handover_cycle_power(struct host *host) {
    const struct chip *chip = &host->chip;
    const struct bus_state *bus = &chip->bus;
    if (chip->erase.phase != ERASE_IDLE)
        record_loss(host, chip->erase.client, VNOR_E_POWER);
    if (bus->program.phase != PROGRAM_IDLE || bus->step || bus->mode || bus->in_extended_block)
        record_loss(host, bus->writer, VNOR_E_POWER);
    uint16_t supply_mv = chip->pins.supply_mv;
    host->device.client = 0;
    chip_set_supply(&host->device, 0);
    chip_set_supply(&host->device, supply_mv);
    wait_ready(&host->device, &UNLIMITED_BUDGET);
}

/* ---- Recovery ---- */

/* A client that is still there would go on as if the chip were as it had left it. */
static void record_lost_mode(struct host *host) {
    const struct bus_state *bus = &host->chip.bus;
    bool is_under_vpp = host->chip.pins.levels[VNOR_PIN_WP] == VNOR_LEVEL_VPP;
    if (bus->step || bus->in_extended_block ||
        bus->mode != (is_under_vpp ? MODE_BYPASS : MODE_READ))
        record_loss(host, bus->writer, VNOR_E_STATE);
}

/* Read mode hides an error from the client that has yet to poll for it. */
static void record_failures(struct host *host) {
    const struct chip *chip = &host->chip;
    if (chip->bus.program.phase == PROGRAM_FAILED)
        record_loss(host, chip->bus.writer, VNOR_E_FAILED);
    if (chip->erase.phase == ERASE_FAILED)
        record_loss(host, chip->erase.client, VNOR_E_FAILED);
}

/* Returns false if it must be called again when the real clock has come further. It keeps no state
 * of its own, since the harness may cut the power or reset the chip in between. */
static bool recover(struct host *host, struct run_budget *budget) {
    const struct device *device = &host->device;
    record_lost_mode(host);
    chip_drop_command(device->chip);
    chip_release_reset(device, host->abandoned_by);
    do {
        vnor_status status = wait_ready(device, budget);
        if (status == STATUS_PENDING)
            return false;
        if (status == VNOR_E_TIMEOUT) {
            log_line(LOG_WARNING,
                     "%s: a client has left an operation that never ends, so the power is cycled",
                     host->name);
            handover_cycle_power(host);
        }
        record_failures(host);
    } while (chip_leave_modes(device));
    chip_release_high_voltages(device, host->abandoned_by);
    return true;
}

void handover_settle(struct host *host, uint64_t limit_ns) {
    if (host->unlocked_by && chip_command_sender(&host->chip) == host->unlocked_by)
        chip_drop_command(&host->chip);
    if (host->unlocked_by && host->chip.bus.writer == host->unlocked_by)
        host->left_program_due_ns = host->chip.due_ns[DUE_PROGRAM];
    host->unlocked_by = 0;
    /* A task that still holds the bus is a job of the same client, which ends by itself. */
    struct run_budget budget = {.limit_ns = limit_ns, .cycles = INT64_MAX};
    if (host->abandoned_by && !host->bus_task && recover(host, &budget))
        host->abandoned_by = 0;
}

/* The socket is asked, since the event loop may not have come to its end yet. */
static bool has_gone(uint32_t client) {
    const struct connection *connection = connection_find(client);
    return !connection || connection->is_closed ||
           poll(&(struct pollfd){.fd = connection->socket}, 1, 0) > 0;
}

void handover_check_sender(struct host *host) {
    uint32_t sender = chip_command_sender(&host->chip);
    if (sender && sender != host->device.client && has_gone(sender))
        chip_drop_command(&host->chip);
}

void handover_finish_program(struct host *host) {
    const struct chip *chip = &host->chip;
    uint64_t due_ns = chip->due_ns[DUE_PROGRAM];
    if (due_ns != NEVER && chip->bus.writer != host->device.client &&
        (host->device.owns_bus || due_ns == host->left_program_due_ns ||
         has_gone(chip->bus.writer)))
        chip_advance(&host->device, due_ns);
}
