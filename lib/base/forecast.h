/* The daemon and the CLI both forecast a chip's life, and agree on when they may. */
#ifndef LIB_BASE_FORECAST_H
#define LIB_BASE_FORECAST_H

#include <stdbool.h>
#include <stdint.h>

/* Fewer erases than these may be a format or an update, and say nothing about a rate. */
enum { FORECAST_LEAST_OF_BLOCK = 3, FORECAST_LEAST_IN_ALL = 10 };

/* Takes the erases that the most worn block has had, and those of all blocks together. */
static inline bool is_enough_for_forecast(uint64_t most_erases, uint64_t total_erases) {
    return most_erases >= FORECAST_LEAST_OF_BLOCK && total_erases >= FORECAST_LEAST_IN_ALL;
}

#endif
