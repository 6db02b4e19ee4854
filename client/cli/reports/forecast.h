/* Forecasts when the most worn of some blocks reaches its rating. */
#ifndef CLI_REPORTS_FORECAST_H
#define CLI_REPORTS_FORECAST_H

#include "client/cli/framework/short_string.h"

struct forecast {
    enum { LIFE_KNOWN, LIFE_USED_UP, LIFE_TOO_FEW_ERASES, LIFE_COUNTS_WERE_SET } kind;
    uint64_t represents_ns; /* the use that the wear so far stands for; 0 to go by device time */
    double life_s;          /* negative unless the life is known or used up */
    /* With few erases, one more or less matters. These are then the lives that they would give, and
     * otherwise 0. */
    double least_s, most_s;
};

/* `wear` is the whole chip's. The counts are those of the chosen blocks: of the most worn one, and
 * of all together. */
struct forecast forecast_of(const vnor_wear *wear, uint64_t most_erases, uint64_t total_erases,
                            uint64_t represents_ns);
/* Returns true if `vnor age` has set erase counts, so that the history does not begin at 0. */
bool counts_were_set(const vnor_wear *wear);

/* These return the life in a word or two, such as "127 years", and what it rests on. */
struct short_string format_life(const struct forecast *forecast);
struct short_string format_basis(const struct forecast *forecast);

#endif
