/*
 * Small stores with the classic power-cut bugs, each with its cure, for the sweep to find:
 *
 *     test-stores STORE buggy|cured prepare|run|check
 */
#include "tests/support/daemon.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* These are blocks 4 and 5 of an M29F800DB, and the blocks from 6 on hold a log. */
enum { OLD = 0x10000, NEW = 0x20000, LOG = 0x30000, BLOCK = 0x10000, OLD_BLOCK = 4 };

static const char header[4] = "HEAD", old_data[12] = "the old data", new_data[12] = "the new data";

static vnor_flash *flash;
static bool is_cured;
static uint32_t header_at, data_at; /* within a block */

static void put(uint32_t offset, const void *bytes, size_t size) {
    must(vnor_program(flash, offset, bytes, size));
}

static bool holds(uint32_t offset, const void *bytes, size_t size) {
    return vnor_verify(flash, offset, bytes, size) == VNOR_OK;
}

static bool has_marks(void) {
    vnor_mark_list *marks;
    must(vnor_get_marks(flash, &marks));
    bool has = marks->count;
    vnor_free(marks);
    return has;
}

static bool nothing(void) {
    return true;
}

/* ---- A header that is trusted over a torn block. The cure is to spoil it before the erase. ----
 */

static bool prepare_blocks(void) {
    put(OLD + data_at, old_data, sizeof old_data);
    put(OLD + header_at, header, sizeof header);
    return true;
}

static bool move_block(void) {
    put(NEW + data_at, new_data, sizeof new_data);
    put(NEW + header_at, header, sizeof header);
    if (is_cured)
        put(OLD + header_at, "\0\0\0", sizeof header);
    must(vnor_erase(flash, &(uint32_t){OLD_BLOCK}, 1));
    return true;
}

static bool check_blocks(void) {
    if (holds(OLD + header_at, header, sizeof header))
        return holds(OLD + data_at, old_data, sizeof old_data);
    return holds(NEW + header_at, header, sizeof header) &&
           holds(NEW + data_at, new_data, sizeof new_data);
}

/* ---- The same erase, in the middle of 10,000 programs that do no harm ---- */

static void append_to_log(uint32_t first, uint32_t count) {
    vnor_info *info;
    must(vnor_get_info(flash, &info));
    uint32_t cell = info->width / 8;
    vnor_free(info);
    for (uint32_t i = first; i < first + count; i++)
        put(LOG + 2 * i * cell, "\x12\x34", cell);
}

static bool move_block_amid_log(void) {
    append_to_log(0, 5000);
    move_block();
    append_to_log(5000, 5000);
    return true;
}

/* ---- A flag that shares its byte with a length. The cure is to program the flag last. ---- */

enum { NOT_VALID = 0x80 };

static bool write_record(void) {
    put(NEW + 2, new_data, sizeof new_data);
    if (is_cured)
        put(NEW, &(uint8_t){NOT_VALID | sizeof new_data}, 1);
    put(NEW, &(uint8_t){sizeof new_data}, 1);
    must(vnor_mark(flash, "written"));
    return true;
}

static bool check_record(void) {
    uint8_t flag_and_length;
    must(vnor_read(flash, NEW, &flag_and_length, 1));
    return flag_and_length & NOT_VALID ? !has_marks() : flag_and_length == sizeof new_data;
}

/* ---- A blank check that is trusted after a cut. The cure is always to erase. ---- */

static bool erase_old(void) {
    must(vnor_erase(flash, &(uint32_t){OLD_BLOCK}, 1));
    return true;
}

/* No number of reads shows a weak block. */
static bool looks_blank(void) {
    static uint8_t blank[BLOCK];
    memset(blank, 0xFF, sizeof blank);
    for (int reads = 0; reads < 3; reads++)
        if (!holds(OLD, blank, sizeof blank))
            return false;
    return true;
}

/* This store is careful in all else: it erases and tries again if a program fails. */
static bool reuse_block(void) {
    if (is_cured || !looks_blank())
        erase_old();
    if (vnor_program(flash, OLD, new_data, 2) != VNOR_OK || !holds(OLD, new_data, 2)) {
        erase_old();
        put(OLD, new_data, 2);
    }
    must(vnor_set_power(flash, false));
    must(vnor_set_power(flash, true));
    return holds(OLD, new_data, 2);
}

static const struct {
    const char *name;
    bool (*prepare)(void), (*run)(void), (*check)(void);
    uint32_t header_at, data_at;
} stores[] = {
    {"header-first", prepare_blocks, move_block, check_blocks, 0, sizeof header},
    {"header-last", prepare_blocks, move_block, check_blocks, BLOCK - sizeof header,
     BLOCK - sizeof header - sizeof old_data},
    {"one-erase", prepare_blocks, move_block_amid_log, check_blocks, 0, sizeof header},
    {"flag", nothing, write_record, check_record, 0, 0},
    {"blank-check", prepare_blocks, erase_old, reuse_block, 0, sizeof header},
};

int main(int count, char **arguments) {
    size_t i = 0;
    while (count == 4 && i < LENGTH(stores) && strcmp(arguments[1], stores[i].name) != 0)
        i++;
    if (count != 4 || i == LENGTH(stores))
        give_up("usage: %s STORE buggy|cured prepare|run|check", arguments[0]);
    is_cured = strcmp(arguments[2], "cured") == 0;
    header_at = stores[i].header_at;
    data_at = stores[i].data_at;
    vnor_client *client;
    must(vnor_sweep_serve());
    must(vnor_connect(NULL, &client));
    must(vnor_open(client, NULL, &flash));
    bool is_good;
    if (strcmp(arguments[3], "check") == 0)
        is_good = stores[i].check();
    else
        is_good = strcmp(arguments[3], "run") == 0 ? stores[i].run() : stores[i].prepare();
    vnor_disconnect(client);
    return is_good ? EXIT_SUCCESS : EXIT_FAILURE;
}
