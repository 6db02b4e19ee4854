/* A few 16-bit settings in flash. A change is kept whole or not at all, whenever power fails. */
#ifndef SETTINGS_H
#define SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

enum { SETTING_COUNT = 4, SETTING_UNSET = 0xFFFF };

/* Call this first, at every start. */
void settings_load(void);
uint16_t settings_get(uint16_t key);
/* Stores any value except SETTING_UNSET. Returns false if the chip failed. */
bool settings_set(uint16_t key, uint16_t value);

#endif
