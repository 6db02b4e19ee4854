/* The daemon's recordings. Each belongs to the client that made it, and any client can find it by
 * its id. */
#ifndef DAEMON_CHIPS_RECORDINGS_H
#define DAEMON_CHIPS_RECORDINGS_H

#include "recording/recording.h"

#include <sys/queue.h>

struct client;
struct instance;

struct hosted_recording {
    LIST_ENTRY(hosted_recording) link;
    uint64_t id;
    unsigned references;
    const struct client *owner; /* NULL once it is deleted */
    struct instance *source;    /* the chip that is being recorded, or NULL */
    enum { RECORDING_GROWS, RECORDING_STOPPED, RECORDING_FINISHED } state;
    struct error failure; /* Unless its status is VNOR_OK, the recording is of no use. */
    /* Between RECORDING_STOPPED and RECORDING_FINISHED, only LANE_RECORDINGS may use this. */
    struct recording recording;
};

/* Makes an empty recording, whose one reference is the owner's. */
vnor_status recordings_add(const struct client *owner, struct hosted_recording **out,
                           struct error *error);
/* Gives a new reference to the recording with that id. */
vnor_status recordings_find(uint64_t id, struct hosted_recording **out, struct error *error);
/* Fails unless the recording is finished and sound. */
vnor_status recordings_require_finished(const struct hosted_recording *hosted, struct error *error);
struct hosted_recording *recordings_ref(struct hosted_recording *hosted);
/* Drops a reference, and frees the recording with the last one. It accepts NULL. */
void recordings_unref(struct hosted_recording *hosted);
/* Stops a recording, and drops its owner's reference. Other references stay valid. */
void recordings_delete(struct hosted_recording *hosted);
void recordings_delete_all_of(const struct client *owner);

#endif
