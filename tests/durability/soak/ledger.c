#include "tests/durability/soak/ledger.h"

#include "tests/support/driver.h"

#include <string.h>

enum {
    REAL_SPEED = 400, /* an erase takes 2 ms */
    MAX_DATA_BY_BUS = 16,
    LOCK_TIMEOUT_MS = 20000,
};

const char *const snapshot_names[SNAPSHOTS] = {"first", "second"};

static const struct {
    const char *name;
    unsigned weight;
    bool waits;
} verbs[VERBS] = {
    [NOTHING] = {"nothing", 0, false},
    [CREATE] = {"create", 1, false},
    [DELETE] = {"delete", 1, true},
    [PROGRAM] = {"program", 20, false},
    [PROGRAM_BY_BUS] = {"program by bus", 20, false},
    [ERASE] = {"erase", 8, false},
    [ERASE_BY_BUS] = {"erase by bus", 8, false},
    [PROTECT] = {"protect", 3, false},
    [UNPROTECT] = {"unprotect", 6, false},
    [SAVE_SNAPSHOT] = {"save snapshot", 3, true},
    [DELETE_SNAPSHOT] = {"delete snapshot", 2, true},
    [RESTORE] = {"restore", 3, true},
};

const char *verb_name(enum verb verb) {
    return verbs[verb].name;
}

vnor_extent block_extent(uint32_t block) {
    return vnor_part_block(vnor_part_find(PART), block);
}

static bool is_possible(const struct ledger *ledger, const struct action *action) {
    const struct state *state = &ledger->acknowledged;
    if (!state->chip.exists || action->verb == CREATE)
        return !state->chip.exists && action->verb == CREATE;
    if (action->verb >= PROGRAM && action->verb <= ERASE_BY_BUS)
        return !state->chip.is_protected[action->block];
    if (action->verb >= SAVE_SNAPSHOT)
        return ledger->only_block < 0 &&
               state->snapshots[action->snapshot].exists != (action->verb == SAVE_SNAPSHOT);
    return ledger->only_block < 0;
}

static void choose_data(struct action *action, const uint8_t *cells, uint64_t *seed) {
    vnor_extent block = block_extent(action->block);
    uint32_t limit = action->verb == PROGRAM ? MAX_DATA : MAX_DATA_BY_BUS;
    action->size = 2 + random_next(seed) % limit / 2 * 2;
    action->offset = block.offset + random_next(seed) % (block.size - limit) / 2 * 2;
    for (uint32_t i = 0; i < action->size; i++)
        action->data[i] = cells[action->offset + i] & random_next(seed);
}

void ledger_choose(struct ledger *ledger, bool may_wait, uint64_t *seed) {
    enum { MAX_WEIGHT = 20 };
    struct action *action = &ledger->in_flight;
    do {
        action->verb = random_next(seed) % VERBS;
        action->snapshot = random_next(seed) % SNAPSHOTS;
        action->block =
            ledger->only_block < 0 ? random_next(seed) % BLOCKS : (uint32_t)ledger->only_block;
    } while (random_next(seed) % MAX_WEIGHT >= verbs[action->verb].weight ||
             (verbs[action->verb].waits && !may_wait) || !is_possible(ledger, action));
    choose_data(action, ledger->acknowledged.chip.cells, seed);
}

static vnor_status create(const struct ledger *ledger, vnor_client *client, vnor_flash **flash) {
    vnor_options options = VNOR_OPTIONS_INIT;
    options.part = PART;
    options.clock = ledger->clock;
    options.speed = ledger->clock == VNOR_CLOCK_REAL ? REAL_SPEED : 0;
    return vnor_create(client, ledger->name, &options, flash);
}

static vnor_status drive(const struct action *action, vnor_flash *flash) {
    if (action->verb == ERASE_BY_BUS)
        return driver_erase(flash, action->offset / 2);
    vnor_status status = VNOR_OK;
    for (uint32_t i = 0; !status && i < action->size; i += 2)
        status = driver_program(flash, (action->offset + i) / 2,
                                action->data[i] | action->data[i + 1] << 8);
    return status;
}

static vnor_status drive_locked(const struct action *action, vnor_flash *flash) {
    vnor_status status = vnor_lock(flash, LOCK_TIMEOUT_MS);
    if (!status)
        status = drive(action, flash);
    return status ? status : vnor_unlock(flash);
}

vnor_status ledger_perform(const struct ledger *ledger, vnor_client *client, vnor_flash **flash) {
    const struct action *action = &ledger->in_flight;
    const char *snapshot = snapshot_names[action->snapshot];
    switch (action->verb) {
    case CREATE:
        return create(ledger, client, flash);
    case DELETE:
        vnor_close(*flash);
        *flash = NULL;
        return vnor_delete(client, ledger->name);
    case PROGRAM:
        return vnor_program(*flash, action->offset, action->data, action->size);
    case ERASE:
        return vnor_erase(*flash, &action->block, 1);
    case PROTECT:
        return vnor_protect(*flash, &action->block, 1);
    case UNPROTECT:
        return vnor_unprotect(*flash, &action->block, 1);
    case SAVE_SNAPSHOT:
        return vnor_snapshot_save(*flash, snapshot);
    case DELETE_SNAPSHOT:
        return vnor_snapshot_delete(*flash, snapshot);
    case RESTORE:
        return vnor_restore(*flash, snapshot);
    default:
        return ledger->only_block < 0 ? drive(action, *flash) : drive_locked(action, *flash);
    }
}

void state_apply(struct state *state, const struct action *action) {
    struct contents *chip = &state->chip, *snapshot = &state->snapshots[action->snapshot];
    vnor_extent block = block_extent(action->block);
    switch (action->verb) {
    case CREATE:
    case DELETE:
        memset(state, 0, sizeof *state);
        memset(chip->cells, 0xFF, CHIP_SIZE);
        chip->exists = action->verb == CREATE;
        break;
    case PROGRAM:
    case PROGRAM_BY_BUS:
        memcpy(chip->cells + action->offset, action->data, action->size);
        break;
    case ERASE:
    case ERASE_BY_BUS:
        memset(chip->cells + block.offset, 0xFF, block.size);
        chip->erases[action->block]++;
        break;
    case PROTECT:
    case UNPROTECT:
        chip->is_protected[action->block] = action->verb == PROTECT;
        break;
    case SAVE_SNAPSHOT:
        *snapshot = *chip;
        break;
    case DELETE_SNAPSHOT:
        snapshot->exists = false;
        break;
    case RESTORE:
        *chip = *snapshot;
        break;
    default:
        break;
    }
}
