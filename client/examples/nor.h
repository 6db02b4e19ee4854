/* A small firmware driver for these chips in x16 mode. It knows nothing of vnor. */
#ifndef NOR_H
#define NOR_H

#include <stdbool.h>
#include <stdint.h>

/* The board provides these two. Addresses count words from the start of the chip. */
void board_write(uint32_t address, uint16_t data);
uint16_t board_read(uint32_t address);

/* Both wait until the chip has finished, and return false if the operation failed. */
bool nor_program(uint32_t address, uint16_t data);
bool nor_erase_block(uint32_t address);

#endif
