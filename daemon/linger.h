/* Keeps the loop awake for a moment after a request, for the next one: see proto/spin.h. */
#ifndef DAEMON_LINGER_H
#define DAEMON_LINGER_H

void linger_start(void);
void linger_after_request(void);
void linger_stop(void);

#endif
