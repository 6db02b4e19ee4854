/*
 * An instance's recorder follows the changes to its chip, for two purposes. It adds them to the
 * recording that is being made of the chip. And if a recording has been replayed on the chip, it
 * notes which pages differ from that, so that the next replay need rewrite no others.
 */
#ifndef DAEMON_CHIPS_RECORDER_H
#define DAEMON_CHIPS_RECORDER_H

#include "daemon/chips/recordings.h"
#include "recording/player.h"

/* A zeroed struct follows nothing. */
struct recorder {
    struct hosted_recording *target; /* the recording that is being made, or NULL */
    /* The target lacks a change, so it needs the whole chip as soon as no operation is under way.
     */
    bool has_lost_track;
    struct hosted_recording *replayed; /* the last one that was replayed, or NULL */
    struct page_table table;
};

/* Only a task may call these three. */
vnor_status recorder_start(struct instance *instance, struct hosted_recording *hosted,
                           struct error *error);
void recorder_stop(struct instance *instance);
/* Does the work of vnor_replay(). `cut` is NULL for the start of the recording. The caller's
 * `player` tells afterwards what the cut has hit. */
vnor_status recorder_replay(struct instance *instance, struct hosted_recording *hosted,
                            const vnor_cut *cut, struct player *player, struct error *error);

/* Call this when the chip has changed in a way that was not reported. */
void recorder_lose_track(struct instance *instance);
/* Records the whole chip if that is needed and possible. The instance must be acquired. */
void recorder_catch_up(struct instance *instance);
/* Ends the recording that is being made, if there is one, as a failure with that cause. */
void recorder_abandon(struct instance *instance, const char *cause);
/* Stops following a chip that is deleted or broken. */
void recorder_end(struct instance *instance);

#endif
