/* A driver as users write one: a call for each bus cycle, on a chip in x16 mode. */
#ifndef TESTS_SUPPORT_DRIVER_H
#define TESTS_SUPPORT_DRIVER_H

#include "vnor.h"

/* The two unlock cycles, and then `code`. */
vnor_status driver_command(vnor_flash *flash, uint16_t code);
vnor_status driver_start_program(vnor_flash *flash, uint32_t address, uint16_t data);
vnor_status driver_start_erase(vnor_flash *flash, uint32_t address);
/* Reads until DQ6 rests. VNOR_E_FAILED, with no last error, if it goes on toggling with DQ5 set. */
vnor_status driver_poll(vnor_flash *flash, uint32_t address);
vnor_status driver_program(vnor_flash *flash, uint32_t address, uint16_t data);
vnor_status driver_erase(vnor_flash *flash, uint32_t address);

#endif
