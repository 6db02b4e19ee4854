/* What becomes of the chips when the daemon stops. */
#ifndef DAEMON_SHUTDOWN_H
#define DAEMON_SHUTDOWN_H

/* With the loop stopped. It ends the direct path, cancels the tasks, finishes what runs, and cuts
 * what cannot finish. */
void shutdown_chips(void);

#endif
