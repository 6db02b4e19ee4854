/* The daemon's log, which goes to standard error line by line. Any thread may write to it. */
#ifndef DAEMON_BASE_LOG_H
#define DAEMON_BASE_LOG_H

#include <syslog.h>

/* From here on, logging never waits for whoever reads standard error. Lines wait in a queue for a
 * slow reader. Those that do not fit are dropped, and the next line that fits says how many. */
void log_start(void);
/* Gives the reader a second to take the queued lines. Call it once the other threads have ended. */
void log_stop(void);

/* `priority` is LOG_ERR, LOG_WARNING or LOG_INFO. */
void log_line(int priority, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Logs that a TCP peer was refused. Anyone on the network can cause that, so these lines have a
 * rate limit. Only the event loop may call this. */
void log_refusal(const char *peer_address, const char *reason);

#endif
