#include "nor.h"

enum { DQ6 = 0x40, DQ5 = 0x20 };
enum { PROGRAM = 0xA0, ERASE_SETUP = 0x80, BLOCK_ERASE = 0x30, READ_RESET = 0xF0 };

static void command(uint32_t address, uint16_t code) {
    board_write(0x555, 0xAA);
    board_write(0x2AA, 0x55);
    board_write(address, code);
}

static bool toggles(uint32_t address, uint16_t *status) {
    uint16_t first = board_read(address);
    *status = board_read(address);
    return (first ^ *status) & DQ6;
}

/* Waits for an operation by the datasheets' Data Toggle flowchart. Returns false if it failed. */
static bool finish(uint32_t address) {
    uint16_t status;
    while (toggles(address, &status)) {
        /* DQ5 may be data that arrived between the two reads, so look once more. */
        if (status & DQ5 && toggles(address, &status)) {
            board_write(address, READ_RESET);
            return false;
        }
    }
    return true;
}

/* A protected block reports no error, so nor_program() and nor_erase_block() read the cell back. */

bool nor_program(uint32_t address, uint16_t data) {
    command(0x555, PROGRAM);
    board_write(address, data);
    return finish(address) && board_read(address) == data;
}

bool nor_erase_block(uint32_t address) {
    command(0x555, ERASE_SETUP);
    command(address, BLOCK_ERASE);
    return finish(address) && board_read(address) == 0xFFFF;
}
