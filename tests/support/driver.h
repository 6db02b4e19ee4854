/* A driver like those that users write. It makes one call for each bus cycle, in x16 mode. */
#ifndef TESTS_SUPPORT_DRIVER_H
#define TESTS_SUPPORT_DRIVER_H

#include "vnor.h"

/* Writes the two unlock cycles, and then `code`. */
vnor_status driver_command(vnor_flash *flash, uint16_t code);
vnor_status driver_start_program(vnor_flash *flash, uint32_t address, uint16_t data);
vnor_status driver_start_erase(vnor_flash *flash, uint32_t address);
/*
 * Reads until DQ6 stops toggling. If it keeps toggling with DQ5 set, this returns VNOR_E_FAILED
 * without setting vnor_last_error().
 */
vnor_status driver_poll(vnor_flash *flash, uint32_t address);
vnor_status driver_program(vnor_flash *flash, uint32_t address, uint16_t data);
vnor_status driver_erase(vnor_flash *flash, uint32_t address);

#endif
