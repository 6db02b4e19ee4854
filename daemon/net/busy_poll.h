/* After a request, the event loop polls for a moment instead of sleeping, in case the next one
 * comes soon. proto/busy_poll.h says why, and when that stops. */
#ifndef DAEMON_NET_BUSY_POLL_H
#define DAEMON_NET_BUSY_POLL_H

void busy_poll_start(void);
/* Starts or extends the polling, unless it has not paid off lately. */
void busy_poll_after_request(void);
void busy_poll_stop(void);

#endif
