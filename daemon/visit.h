/* Taking a chip in hand and letting go of it, with all that must be done around any work on it. */
#ifndef DAEMON_VISIT_H
#define DAEMON_VISIT_H

#include "daemon/host.h"

/* False if a client is inside a call, or if the chip must first be copied (isolation.h). Otherwise
 * visit_end() must follow. */
bool visit_begin(struct host *host);
/* Commits what has changed, and only then shows it to direct clients. `owes_reply` says that
 * someone is about to hear of it. Fails if the database does. A chip whose memory has failed is
 * broken. */
vnor_status visit_end(struct host *host, bool owes_reply, struct error *error);

#endif
