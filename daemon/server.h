/* Starts and stops the daemon's parts in the right order. The listeners are left to main(). */
#ifndef DAEMON_SERVER_H
#define DAEMON_SERVER_H

#include "lib/base/error.h"

/* Makes the event loop, opens the store and loads its chips. */
vnor_status server_start(const char *state_folder, bool offers_direct, struct error *error);
/* Finishes the chips' work, syncs them to the disk, and frees everything. Fails if the sync does.
 */
vnor_status server_stop(struct error *error);

#endif
