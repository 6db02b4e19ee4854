/* Builds the profile of a command (see plan.h) from the events of its chip. */
#ifndef CLI_SWEEP_PROFILE_H
#define CLI_SWEEP_PROFILE_H

#include "client/cli/sweep/plan.h"

struct profiler {
    struct profile *profile;
    vnor_subscription *events; /* NULL when no profile is being made */
    uint64_t before;           /* the chip's operation count at the start */
    uint64_t wear_before;      /* the sum of its blocks' erase counts at the start */
    uint64_t seen;             /* the last operation whose end was seen, counted from the start */
};

/* Subscribes to the chip's events. Call profile_end() afterwards, whatever happens. */
vnor_status profile_begin(struct profiler *profiler, vnor_flash *flash, struct profile *profile);
/* Handles the events that have arrived. Call it often, so that the daemon drops none. */
vnor_status profile_poll(struct profiler *profiler);
/* Completes the profile. The chip must be off, so that all its operations have ended. */
vnor_status profile_finish(struct profiler *profiler, vnor_flash *flash);
void profile_end(struct profiler *profiler);

/*
 * Returns true if the profile surely lists every erase. It may not, because on a busy host the
 * daemon can drop events before we read them.
 */
bool profile_is_complete(const struct profile *profile);
/* Adds the erases that were seen in another run of the same command. */
void profile_merge(struct profile *profile, const struct profile *other);

#endif
