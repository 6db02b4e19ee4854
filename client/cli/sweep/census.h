/* Takes the census of a command, from its chip's events. */
#ifndef CLI_SWEEP_CENSUS_H
#define CLI_SWEEP_CENSUS_H

#include "client/cli/sweep/plan.h"

struct census_taker {
    struct census *census;
    vnor_subscription *events; /* NULL when none is being taken */
    uint64_t before;           /* operations that the chip had seen earlier */
    uint64_t worn;             /* and erases of blocks */
    uint64_t seen;             /* the number of the last one whose end is known */
};

vnor_status census_begin(struct census_taker *taker, vnor_flash *flash, struct census *census);
/* Takes the events that have come, so that none is dropped. */
vnor_status census_follow(struct census_taker *taker);
/* Call this once the chip is off, so that all its operations have ended. */
vnor_status census_finish(struct census_taker *taker, vnor_flash *flash);
void census_end(struct census_taker *taker);

/* Whether it is sure to know every erase. A busy host can make us miss events. */
bool census_is_whole(const struct census *census);
/* Adds the erases that were seen in another run of the same command. */
void census_merge(struct census *census, const struct census *other);

#endif
