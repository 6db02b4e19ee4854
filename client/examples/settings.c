/*
 * Changes are appended to a log in one block. When that is full, the settings move to the other
 * block, whose first record is written last and holds the number of moves so far.
 *
 * The file holds two versions, which differ in how they know that a record is whole. Defining
 * SETTINGS_NAIVE selects the one with a bug.
 */
#include "settings.h"

#include "nor.h"

enum {
    BLANK = 0xFFFF,
    MOVE_KEY = 0x5E77,
    SLOT_WORDS = 4,
    SLOT_COUNT = 10, /* far fewer than fit, so that a short test sees several moves */
};

/* Blocks 1 and 2 of a bottom-boot part such as the M29F800DB. */
static const uint32_t blocks[2] = {0x2000, 0x3000};

#ifdef SETTINGS_NAIVE

/*
 * This assumes that a record with a value is complete. That is the bug: a cut can tear the value.
 */
static bool write_record(uint32_t at, uint16_t key, uint16_t value) {
    return nor_program(at, key) && nor_program(at + 1, value);
}

static bool is_whole(uint32_t at) {
    return board_read(at + 1) != BLANK;
}

#else

/* A word that was cut off has only some of its zeros, so it never matches its complement. */
static bool write_record(uint32_t at, uint16_t key, uint16_t value) {
    return nor_program(at, key) && nor_program(at + 1, value) && nor_program(at + 2, ~value);
}

static bool is_whole(uint32_t at) {
    return (board_read(at + 1) ^ board_read(at + 2)) == 0xFFFF;
}

#endif

static uint16_t values[SETTING_COUNT];
static uint16_t moves;
static unsigned block, next_slot;

static uint32_t slot_address(unsigned of_block, unsigned slot) {
    return blocks[of_block] + slot * SLOT_WORDS;
}

/* Finds the block that the settings last moved to. Returns false on a new chip. */
static bool find_block(void) {
    bool found = false;
    for (unsigned candidate = 0; candidate < 2; candidate++) {
        uint32_t at = slot_address(candidate, 0);
        uint16_t number = board_read(at + 1);
        if (board_read(at) == MOVE_KEY && is_whole(at) &&
            (!found || (int16_t)(number - moves) > 0)) {
            found = true;
            block = candidate;
            moves = number;
        }
    }
    return found;
}

void settings_load(void) {
    for (unsigned key = 0; key < SETTING_COUNT; key++)
        values[key] = SETTING_UNSET;
    next_slot = find_block() ? 1 : SLOT_COUNT;
    for (; next_slot < SLOT_COUNT; next_slot++) {
        uint32_t at = slot_address(block, next_slot);
        uint16_t key = board_read(at);
        if (key == BLANK)
            break;
        if (key < SETTING_COUNT && is_whole(at))
            values[key] = board_read(at + 1);
    }
}

uint16_t settings_get(uint16_t key) {
    return values[key];
}

/*
 * Moves the settings to the other block. It always erases that first, because a block whose erase
 * was cut off can look blank without being so.
 */
static bool move(void) {
    unsigned other = 1 - block, slot = 1;
    if (!nor_erase_block(blocks[other]))
        return false;
    for (unsigned key = 0; key < SETTING_COUNT; key++)
        if (values[key] != SETTING_UNSET &&
            !write_record(slot_address(other, slot++), key, values[key]))
            return false;
    if (!write_record(slot_address(other, 0), MOVE_KEY, moves + 1))
        return false;
    block = other;
    next_slot = slot;
    moves++;
    return true;
}

bool settings_set(uint16_t key, uint16_t value) {
    if (next_slot == SLOT_COUNT && !move())
        return false;
    if (!write_record(slot_address(block, next_slot++), key, value))
        return false;
    values[key] = value;
    return true;
}
