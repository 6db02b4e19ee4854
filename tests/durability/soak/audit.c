#include "tests/durability/soak/audit.h"

#include <dirent.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>

static void observe_contents(vnor_flash *flash, struct contents *contents) {
    vnor_wear *wear;
    contents->exists = true;
    must(vnor_peek(flash, 0, contents->cells, CHIP_SIZE));
    must(vnor_get_wear(flash, &wear));
    for (size_t i = 0; i < BLOCKS; i++) {
        contents->erases[i] = wear->blocks[i]->erases;
        contents->is_protected[i] = wear->blocks[i]->is_protected;
    }
    vnor_free(wear);
}

static void observe_snapshot(vnor_flash *flash, const char *name, struct contents *contents) {
    vnor_copy_options options = VNOR_COPY_OPTIONS_INIT;
    options.scratch = true;
    vnor_flash *copy;
    vnor_status status = vnor_clone(flash, name, NULL, &options, &copy);
    if (status == VNOR_E_NOT_FOUND)
        return;
    must(status);
    observe_contents(copy, contents);
    vnor_close(copy);
}

static void observe(vnor_client *client, const char *name, struct state *state) {
    memset(state, 0, sizeof *state);
    vnor_flash *flash;
    vnor_status status = vnor_open(client, name, &flash);
    if (status == VNOR_E_NOT_FOUND)
        return;
    must(status);
    observe_contents(flash, &state->chip);
    for (size_t i = 0; i < SNAPSHOTS; i++)
        observe_snapshot(flash, snapshot_names[i], &state->snapshots[i]);
    vnor_close(flash);
}

/* These two return how the states differ, in words, or NULL if they do not. */
static const char *contents_differ(const struct contents *a, const struct contents *b,
                                   int only_block) {
    if (a->exists != b->exists)
        return "existence";
    for (int i = 0; a->exists && i < BLOCKS; i++) {
        vnor_extent block = block_extent(i);
        if (only_block >= 0 && i != only_block)
            continue;
        if (a->erases[i] != b->erases[i])
            return "erase counts";
        if (a->is_protected[i] != b->is_protected[i])
            return "protection";
        if (memcmp(a->cells + block.offset, b->cells + block.offset, block.size) != 0)
            return "cells";
    }
    return NULL;
}

static const char *states_differ(const struct state *a, const struct state *b, int only_block) {
    for (size_t i = 0; i < SNAPSHOTS; i++)
        if (contents_differ(&a->snapshots[i], &b->snapshots[i], only_block))
            return "snapshots";
    return contents_differ(&a->chip, &b->chip, only_block);
}

/* Copies from `found` to `expected` every difference that a power cut during the action could
 * explain. */
static void allow_tearing(struct contents *expected, const struct contents *found,
                          const struct action *action) {
    if (action->verb == PROGRAM || action->verb == PROGRAM_BY_BUS)
        for (uint32_t i = 0; i < action->size; i++)
            expected->cells[action->offset + i] &=
                found->cells[action->offset + i] | action->data[i];
    if (action->verb == ERASE || action->verb == ERASE_BY_BUS) {
        vnor_extent block = block_extent(action->block);
        memcpy(expected->cells + block.offset, found->cells + block.offset, block.size);
        expected->erases[action->block] +=
            found->erases[action->block] > expected->erases[action->block];
    }
}

static enum fate judge(const struct ledger *ledger, const struct state *found) {
    static struct state expected;
    if (!states_differ(found, &ledger->acknowledged, ledger->only_block))
        return NOT_DONE;
    expected = ledger->acknowledged;
    state_apply(&expected, &ledger->in_flight);
    if (!states_differ(found, &expected, ledger->only_block))
        return DONE;
    expected = ledger->acknowledged;
    allow_tearing(&expected.chip, &found->chip, &ledger->in_flight);
    const char *difference = states_differ(found, &expected, ledger->only_block);
    if (difference)
        give_up("%s differs in its %s from what was acknowledged; in flight: %s, block %u",
                ledger->name, difference, verb_name(ledger->in_flight.verb),
                ledger->in_flight.block);
    return TORN;
}

enum fate audit_chip(vnor_client *client, struct ledger *ledger) {
    static struct state found;
    observe(client, ledger->name, &found);
    enum fate fate = judge(ledger, &found);
    ledger->acknowledged = found;
    ledger->in_flight.verb = NOTHING;
    return fate;
}

static void count_files(const struct daemon *daemon, const char *subfolder, size_t expected) {
    char path[2 * DAEMON_PATH];
    snprintf(path, sizeof path, "%s/%s", daemon->state, subfolder);
    DIR *directory = opendir(path);
    if (!directory)
        give_up("cannot list %s", path);
    size_t count = 0;
    for (const struct dirent *entry; (entry = readdir(directory));)
        count += strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
    closedir(directory);
    if (count != expected)
        give_up("%s holds %zu files instead of %zu", path, count, expected);
}

static int is_not_ok(void *context, int count, char **values, char **names) {
    (void)context, (void)count, (void)names;
    return strcmp(values[0], "ok") != 0;
}

static void check_database(const struct daemon *daemon) {
    char path[2 * DAEMON_PATH];
    snprintf(path, sizeof path, "%s/vnor.db", daemon->state);
    sqlite3 *connection;
    if (sqlite3_open_v2(path, &connection, SQLITE_OPEN_READONLY, NULL) ||
        sqlite3_exec(connection, "PRAGMA integrity_check; PRAGMA foreign_key_check", is_not_ok,
                     NULL, NULL))
        give_up("%s fails its integrity check: %s", path, sqlite3_errmsg(connection));
    sqlite3_close(connection);
}

void audit_folder(const struct daemon *daemon, vnor_client *client, const struct ledger *ledgers,
                  size_t count) {
    size_t chips = 0, snapshots = 0, stored = 0;
    for (const struct ledger *ledger = ledgers; ledger < ledgers + count; ledger++) {
        chips += ledger->acknowledged.chip.exists && ledger->only_block <= 0;
        for (size_t i = 0; i < SNAPSHOTS; i++)
            snapshots += ledger->acknowledged.snapshots[i].exists;
    }
    vnor_info_list *list;
    must(vnor_list(client, &list));
    for (size_t i = 0; i < list->count; i++)
        stored += !list->items[i]->scratch;
    vnor_free(list);
    if (stored != chips)
        give_up("the daemon has %zu chips instead of %zu", stored, chips);

    count_files(daemon, "chips", 2 * chips);
    count_files(daemon, "snapshots", snapshots);
    count_files(daemon, ".",
                6); /* the two subfolders, the database's three files, the overflow file */
    check_database(daemon);
}
