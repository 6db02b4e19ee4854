/* A request that does not end at once gets a timer. Ten times a second, that sends a progress reply
 * and checks whether the request has waited too long for a chip that others hold. */
#ifndef DAEMON_REQUESTS_PROGRESS_H
#define DAEMON_REQUESTS_PROGRESS_H

#include "daemon/requests/request.h"

void progress_init(struct request *request);
void progress_start(struct request *request);
/* Stops the timer, if it is running. */
void progress_stop(struct request *request);

#endif
